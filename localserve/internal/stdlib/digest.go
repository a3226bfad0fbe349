package stdlib

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"hash"
	"hash/crc32"
	"math/bits"

	"github.com/pierrec/xxHash/xxHash32"
	"github.com/pierrec/xxHash/xxHash64"
)

// Digest returns the function that gives a hash in hexadecimal.
func Digest(algorithm func() hash.Hash) func([]byte) string {
	return func(data []byte) string {
		h := algorithm()
		h.Write(data)
		return hex.EncodeToString(h.Sum(nil))
	}
}

// XXH32 is digest.hash_xxh32.
func XXH32(data []byte) string { return fmt.Sprintf("%08x", xxHash32.Checksum(data, 0)) }

// XXH64 is digest.hash_xxh64.
func XXH64(data []byte) string { return fmt.Sprintf("%016x", xxHash64.Checksum(data, 0)) }

// CRC32B is digest.hash_crc32b: zlib's CRC, low byte first.
func CRC32B(data []byte) string { return littleEndian(crc32.ChecksumIEEE(data)) }

// CRC32 is digest.hash_crc32: bzip2's CRC, which is zlib's with all bits mirrored.
func CRC32(data []byte) string {
	mirrored := make([]byte, len(data))
	for i, c := range data {
		mirrored[i] = bits.Reverse8(c)
	}
	return littleEndian(bits.Reverse32(crc32.ChecksumIEEE(mirrored)))
}

func littleEndian(n uint32) string {
	return hex.EncodeToString(binary.LittleEndian.AppendUint32(nil, n))
}

// HMAC signs a message.
func HMAC(algorithm func() hash.Hash, key []byte, message string) []byte {
	mac := hmac.New(algorithm, key)
	mac.Write([]byte(message))
	return mac.Sum(nil)
}

// SignAWS4 is digest.awsv4_hmac.
func SignAWS4(secret, date, region, service, message string) string {
	key := []byte("AWS4" + secret)
	for _, part := range [...]string{date, region, service, "aws4_request", message} {
		key = HMAC(sha256.New, key, part)
	}
	return hex.EncodeToString(key)
}
