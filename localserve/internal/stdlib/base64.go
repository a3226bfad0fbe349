package stdlib

import (
	"encoding/base64"
	"encoding/hex"
	"strings"
)

// Base64Bytes decodes as Fastly does, and keeps NULs: it skips what is not
// Base64, needs no padding, and stops at the first equals sign.
func Base64Bytes(s string) []byte {
	s, _, _ = strings.Cut(s, "=")
	return decodeLeniently(base64.RawStdEncoding, "+/", s)
}

func decodeLeniently(encoding *base64.Encoding, symbols, s string) []byte {
	clean := make([]byte, 0, len(s))
	for _, c := range []byte(s) {
		if digit(c) < maxBase || c == symbols[0] || c == symbols[1] {
			clean = append(clean, c)
		}
	}
	if len(clean)%4 == 1 { // six bits make no byte
		clean = clean[:len(clean)-1]
	}
	decoded, _ := encoding.AppendDecode(nil, clean) // nothing invalid is left
	return decoded
}

// DecodeBase64 is digest.base64_decode.
func DecodeBase64(s string) string { return untilNUL(string(Base64Bytes(s))) }

// DecodeBase64URL is digest.base64url_decode.
func DecodeBase64URL(s string) string {
	s, _, _ = strings.Cut(s, "=")
	return DecodeBase64URLNoPad(s)
}

// DecodeBase64URLNoPad is digest.base64url_nopad_decode, which reads on past an equals sign.
func DecodeBase64URLNoPad(s string) string {
	return untilNUL(string(decodeLeniently(base64.RawURLEncoding, "-_", s)))
}

// A Notation writes bytes as text, and reads them back strictly.
type Notation struct {
	encode func([]byte) string
	decode func(string) ([]byte, error)
}

// Hex returns the notation of lower-case hexadecimal.
func Hex() Notation { return Notation{hex.EncodeToString, hex.DecodeString} }

// Base64 returns the notation of standard Base64, whose padding may be left off.
func Base64() Notation {
	return Notation{base64.StdEncoding.EncodeToString, func(s string) ([]byte, error) {
		return base64.RawStdEncoding.DecodeString(strings.TrimRight(s, "="))
	}}
}

// Base64ToHex is bin.base64_to_hex.
func Base64ToHex(s string) (string, error) {
	s, err := transcode(s, Base64(), Hex())
	return Upper(s), err
}

// HexToBase64 is bin.hex_to_base64.
func HexToBase64(s string) (string, error) { return transcode(s, Hex(), Base64()) }

func transcode(s string, from, to Notation) (string, error) {
	data, err := from.decode(s)
	if err != nil {
		return "", errInvalid
	}
	return to.encode(data), nil
}
