package stdlib

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/rsa"
	_ "crypto/sha1" // crypto.Hash knows only the hashes that are linked
	_ "crypto/sha512"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"math/big"
	"strings"
)

// A Signature is the arguments that digest.rsa_verify and digest.ecdsa_verify share.
type Signature struct {
	Hash, PublicKey, Payload string
	// Text is the signature, in the Variant of Base64.
	Text, Variant string
}

// VerifyRSA is digest.rsa_verify: PKCS #1 v1.5.
func (s Signature) VerifyRSA() bool {
	key, ok := s.key().(*rsa.PublicKey)
	algorithm, sum := s.sum()
	return ok && rsa.VerifyPKCS1v15(key, algorithm, sum, s.bytes()) == nil
}

// VerifyECDSA is digest.ecdsa_verify. The format is der, or jwt for two numbers end to end.
func (s Signature) VerifyECDSA(format string) bool {
	key, ok := s.key().(*ecdsa.PublicKey)
	if !ok {
		return false
	}
	_, sum := s.sum()
	raw := s.bytes()
	if format == "der" {
		return ecdsa.VerifyASN1(key, sum, raw)
	}
	half := (key.Params().BitSize + 7) / 8
	return len(raw) == 2*half &&
		ecdsa.Verify(key, sum, new(big.Int).SetBytes(raw[:half]), new(big.Int).SetBytes(raw[half:]))
}

// key returns nil for a key that cannot be read, which verifies nothing.
func (s Signature) key() crypto.PublicKey {
	// Keys in VCL are often indented, which PEM does not allow.
	var text []byte
	for line := range strings.Lines(s.PublicKey) {
		text = append(text, strings.TrimLeft(line, " \t")...)
	}
	block, _ := pem.Decode(text)
	if block == nil {
		return nil
	}
	key, err := x509.ParsePKIXPublicKey(block.Bytes)
	if err != nil {
		return nil
	}
	return key
}

func (s Signature) sum() (crypto.Hash, []byte) {
	algorithm := crypto.SHA256
	switch s.Hash {
	case "sha1":
		algorithm = crypto.SHA1
	case "sha384":
		algorithm = crypto.SHA384
	case "sha512":
		algorithm = crypto.SHA512
	}
	h := algorithm.New()
	h.Write([]byte(s.Payload))
	return algorithm, h.Sum(nil)
}

func (s Signature) bytes() []byte {
	if s.Variant == "standard" {
		return Base64Bytes(s.Text)
	}
	return decodeLeniently(base64.RawURLEncoding, "-_", s.Text)
}
