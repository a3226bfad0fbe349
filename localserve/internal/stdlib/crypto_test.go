package stdlib

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/google/uuid"
)

func TestDigests(t *testing.T) {
	// The catalogue check values are fc891918 and cbf43926, high byte first.
	expect(t, "181989fc 2639f4cb")(CRC32([]byte("123456789")), CRC32B([]byte("123456789")))
	expect(t, "02cc5d05 ef46db3751d8e999")(XXH32(nil), XXH64(nil))
	expect(t, "a9993e364706816aba3e25717850c26c9cd0d89d")(Digest(sha1.New)([]byte("abc"))) // FIPS 180
	// RFC 4231, case 2.
	expect(t, "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843")(
		hex.EncodeToString(HMAC(sha256.New, []byte("Jefe"), "what do ya want for nothing?")))
	// The worked example in AWS's guide to Signature Version 4.
	expect(t, "5d672d79c15b13162d9279b0855cfba6789a8edb4c82c400e06b5924a6f2b5d7")(
		SignAWS4("wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY", "20150830", "us-east-1", "iam",
			"AWS4-HMAC-SHA256\n20150830T123600Z\n20150830/us-east-1/iam/aws4_request\n"+
				"f536975d06c0309214f805bb90ccff089219ecd68b2577efef23edd43b7e1a59"))
}

func TestBase64(t *testing.T) {
	expect(t, "foob foob fo")(DecodeBase64("Zm9vYg=="), DecodeBase64("Zm 9v\nYg"), DecodeBase64("Zm8=Zm8="))
	expect(t, "foo a [97 0 98]")(DecodeBase64("Zm9vY"), DecodeBase64("YQBi"), Base64Bytes("YQBi"))
	expect(t, "??? hi hi!")(DecodeBase64URL("Pz8_"), DecodeBase64URL("aGk=h"), DecodeBase64URLNoPad("aGk=h"))
	expect(t, "00FF <nil>")(Base64ToHex("AP8="))
	expect(t, " EINVAL")(Base64ToHex("-AP8="))
	expect(t, "AP8= <nil>")(HexToBase64("00fF"))
}

func TestCiphers(t *testing.T) {
	const key, block = "2b7e151628aed2a6abf7158809cf4f3c", "6bc1bee22e409f96e93d7e117393172a"
	zeros := strings.Repeat("0", 32)
	// NIST SP 800-38A, F.2.1 and F.5.1, and the GCM specification's case 2.
	for _, c := range []struct{ mode, key, iv, plain, sealed string }{
		{"cbc", key, "000102030405060708090a0b0c0d0e0f", block, "7649abac8119b246cee98e9b12e9197d"},
		{"ctr", key, "f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff", block, "874d6191b620e3261bef6864990db6ce"},
		{"gcm", zeros, zeros[:24], zeros, "0388dace60b6a392f328c2b971b2fe78ab6e47d42cec13bdf53a67b21257bddf"},
	} {
		aes := Cipher{"aes128", c.mode, "nopad", c.key, c.iv, Hex()}
		expect(t, c.sealed+" <nil>")(aes.Encrypt(c.plain))
		expect(t, c.plain+" <nil>")(aes.Decrypt(c.sealed))
	}
	padded := Cipher{"aes128", "cbc", "pkcs7", key, zeros, Hex()}
	sealed, _ := padded.Encrypt(block)
	expect(t, block+" <nil>")(padded.Decrypt(sealed))
	for _, bad := range []string{"", "00", sealed[:32]} {
		expect(t, " EBADDECRYPT")(padded.Decrypt(bad))
	}
	expect(t, " EBADDECRYPT")(Cipher{"aes128", "gcm", "nopad", key, zeros[:24], Hex()}.Decrypt(block))
	expect(t, " EINVAL")(Cipher{"aes256", "cbc", "nopad", key, zeros, Hex()}.Encrypt(block))
	expect(t, " EINVAL")(Cipher{"aes128", "ctr", "nopad", key, "00", Hex()}.Encrypt(block))
	expect(t, " EINVAL")(Cipher{"aes128", "cbc", "nopad", key, zeros, Hex()}.Encrypt("00"))
}

// OpenSSL signed "claims" with SHA-384.
const (
	rsaKey = `-----BEGIN PUBLIC KEY-----
MIGfMA0GCSqGSIb3DQEBAQUAA4GNADCBiQKBgQC4vjV/fdsL7DQlsiafGG2snO0X
54++sqBgF3n9+TulxkF3tXVZHdD8vVZ4Eyht3JDESUvfJj6PkRfV+qhvnlyHWPDq
vOu3S/ku/GyDWp1058AFanBn1m2beINwnRXPN2KNaUkvq1uj6Zp0Hrqmuw1zvYJF
tPpor+y7bf+kZsrR2QIDAQAB
-----END PUBLIC KEY-----
`
	rsaSignature = "XtE38llvqTh2uoar5T+cP4h1B5tTPHNjHX/oJyHP6ETobrtt62AnUHoUwzQmQxLLMg+VFNU5B7i1PVgWOJxAx9CxGVmzNt8Aco4r23JMPzh9d/3BY8AhyJtHd0EBWchWu7xZRO7nE8XvU3s2Hhwrh68CEwizThN4Av8ZrU9K0aU="
	ecKey        = `-----BEGIN PUBLIC KEY-----
MFkwEwYHKoZIzj0CAQYIKoZIzj0DAQcDQgAESco8gzbhnBnt022IsC8NDA+9Y0PL
Vm35fSwM08KEyQRFMexODf/Al8KakvL8AuWzC9EhR9L8zqUL5MYXypZ0Ig==
-----END PUBLIC KEY-----
`
	ecSignature = "MEYCIQC8oNbbKZhrXVzVWbHQNNRMA6uEqxihjkgQj/Ci3vTcCwIhAKjiwBIE99H3ADfRamnrmRS+QLSC71R/LkMLhFSKcXsj"
)

func TestSignatures(t *testing.T) {
	for payload, want := range map[string]string{"claims": "true true", "forged": "false false"} {
		expect(t, want)(Signature{"sha384", rsaKey, payload, rsaSignature, "standard"}.VerifyRSA(),
			Signature{"sha384", ecKey, payload, ecSignature, "standard"}.VerifyECDSA("der"))
	}
	expect(t, "false false false")(Signature{"sha384", ecKey, "claims", rsaSignature, "standard"}.VerifyRSA(),
		Signature{"sha384", "no key", "claims", ecSignature, "standard"}.VerifyECDSA("der"),
		Signature{"sha384", ecKey, "claims", ecSignature, "standard"}.VerifyECDSA("jwt"))
}

func TestUUIDs(t *testing.T) {
	// RFC 9562, appendix A.
	const v3, v5 = "5df41881-3aed-3515-88a7-2f4a814cf09e", "2ed6657d-e927-568b-95e1-2665a8aea6a2"
	expect(t, v3+" true")(NamedUUID(uuid.NewMD5)(uuid.NameSpaceDNS.String(), "www.example.com"))
	expect(t, v5+" true")(NamedUUID(uuid.NewSHA1)(uuid.NameSpaceDNS.String(), "www.example.com"))
	expect(t, " false")(NamedUUID(uuid.NewSHA1)("dns", "www.example.com"))
	expect(t, "true false")(IsUUIDVersion(3)(v3), IsUUIDVersion(3)(v5))
	expect(t, "true false")(IsUUID(Upper(v3)), IsUUID("urn:uuid:"+v3))
}
