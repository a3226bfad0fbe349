package vm

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"hash"

	"github.com/google/uuid"

	"github.com/vcl/vcl/localserve/internal/stdlib"
)

func digestFunctions() []function {
	raw := func(s string) []byte { return []byte(s) }
	ofText := func(f func([]byte) string) binding {
		return pure1(func(s string) string { return f([]byte(s)) })
	}
	ofBase64 := func(f func([]byte) string) binding {
		return pure1(func(s string) string { return f(stdlib.Base64Bytes(s)) })
	}
	inHex := func(sum []byte) string { return "0x" + hex.EncodeToString(sum) }
	inBase64 := base64.StdEncoding.EncodeToString
	mac := func(algorithm func() hash.Hash, read func(string) []byte, write func([]byte) string) binding {
		return pure2(func(key, message string) String {
			return textIf(write(stdlib.HMAC(algorithm, read(key), message)), key != "")
		})
	}
	return []function{
		{"bin.base64_to_hex", textOrError1(stdlib.Base64ToHex)},
		{"bin.hex_to_base64", textOrError1(stdlib.HexToBase64)},
		{"digest.awsv4_hmac", call5(func(_ *Context, secret, date, region, service, message string) string {
			return stdlib.SignAWS4(secret, date, region, service, message)
		})},
		{"digest.base64", ofText(inBase64)},
		{"digest.base64_decode", pure1(stdlib.DecodeBase64)},
		{"digest.base64url", ofText(base64.URLEncoding.EncodeToString)},
		{"digest.base64url_decode", pure1(stdlib.DecodeBase64URL)},
		{"digest.base64url_nopad", ofText(base64.RawURLEncoding.EncodeToString)},
		{"digest.base64url_nopad_decode", pure1(stdlib.DecodeBase64URLNoPad)},
		{"digest.hash_crc32", ofText(stdlib.CRC32)},
		{"digest.hash_crc32b", ofText(stdlib.CRC32B)},
		{"digest.hash_md5", ofText(stdlib.Digest(md5.New))},
		{"digest.hash_sha224", ofText(stdlib.Digest(sha256.New224))},
		{"digest.hash_sha384", ofText(stdlib.Digest(sha512.New384))},
		{"digest.hash_sha1", ofText(stdlib.Digest(sha1.New))},
		{"digest.hash_sha1_from_base64", ofBase64(stdlib.Digest(sha1.New))},
		{"digest.hash_sha256", ofText(stdlib.Digest(sha256.New))},
		{"digest.hash_sha256_from_base64", ofBase64(stdlib.Digest(sha256.New))},
		{"digest.hash_sha512", ofText(stdlib.Digest(sha512.New))},
		{"digest.hash_sha512_from_base64", ofBase64(stdlib.Digest(sha512.New))},
		{"digest.hash_xxh32", ofText(stdlib.XXH32)},
		{"digest.hash_xxh32_from_base64", ofBase64(stdlib.XXH32)},
		{"digest.hash_xxh64", ofText(stdlib.XXH64)},
		{"digest.hash_xxh64_from_base64", ofBase64(stdlib.XXH64)},
		{"digest.hmac_md5", mac(md5.New, raw, inHex)},
		{"digest.hmac_md5_base64", mac(md5.New, raw, inBase64)},
		{"digest.hmac_sha1", mac(sha1.New, raw, inHex)},
		{"digest.hmac_sha1_base64", mac(sha1.New, raw, inBase64)},
		{"digest.hmac_sha256", mac(sha256.New, raw, inHex)},
		{"digest.hmac_sha256_base64", mac(sha256.New, raw, inBase64)},
		{"digest.hmac_sha512", mac(sha512.New, raw, inHex)},
		{"digest.hmac_sha512_base64", mac(sha512.New, raw, inBase64)},
		{"digest.hmac_sha256_with_base64_key", mac(sha256.New, stdlib.Base64Bytes, inHex)},
		{"digest.secure_is_equal", pure2(func(a, b String) bool {
			return a.Set && b.Set && subtle.ConstantTimeCompare([]byte(a.Text), []byte(b.Text)) == 1
		})},
	}
}

func cryptoFunctions() []function {
	crypt := func(f func(stdlib.Cipher, string) (string, error), notation stdlib.Notation) binding {
		return call6(func(c *Context, name, mode, padding word, key, iv, data string) String {
			return c.textUnless(f(stdlib.Cipher{
				Name: string(name), Mode: string(mode), Padding: string(padding), Key: key, IV: iv, Notation: notation,
			}, data))
		})
	}
	signature := func(algorithm word, key, payload, signed string, variant word) stdlib.Signature {
		return stdlib.Signature{
			Hash: string(algorithm), PublicKey: key, Payload: payload, Text: signed, Variant: string(variant),
		}
	}
	return []function{
		{"crypto.decrypt_base64", crypt(stdlib.Cipher.Decrypt, stdlib.Base64())},
		{"crypto.decrypt_hex", crypt(stdlib.Cipher.Decrypt, stdlib.Hex())},
		{"crypto.encrypt_base64", crypt(stdlib.Cipher.Encrypt, stdlib.Base64())},
		{"crypto.encrypt_hex", crypt(stdlib.Cipher.Encrypt, stdlib.Hex())},
		{"digest.ecdsa_verify",
			optional(call6(func(_ *Context, algorithm word, key, payload, signed string, format, variant word) bool {
				return signature(algorithm, key, payload, signed, variant).VerifyECDSA(string(format))
			}), word("default"))},
		{"digest.rsa_verify",
			optional(call5(func(_ *Context, algorithm word, key, payload, signed string, variant word) bool {
				return signature(algorithm, key, payload, signed, variant).VerifyRSA()
			}), word("default"))},
	}
}

func uuidFunctions() []function {
	return []function{
		{"uuid.dns", pure0(uuid.NameSpaceDNS.String)},
		{"uuid.oid", pure0(uuid.NameSpaceOID.String)},
		{"uuid.url", pure0(uuid.NameSpaceURL.String)},
		{"uuid.x500", pure0(uuid.NameSpaceX500.String)},
		{"uuid.is_valid", pure1(stdlib.IsUUID)},
		{"uuid.is_version3", pure1(stdlib.IsUUIDVersion(3))},
		{"uuid.is_version4", pure1(stdlib.IsUUIDVersion(4))},
		{"uuid.is_version5", pure1(stdlib.IsUUIDVersion(5))},
		{"uuid.is_version7", pure1(stdlib.IsUUIDVersion(7))},
		{"uuid.version3", textOrNotSet2(stdlib.NamedUUID(uuid.NewMD5))},
		{"uuid.version5", textOrNotSet2(stdlib.NamedUUID(uuid.NewSHA1))},
	}
}
