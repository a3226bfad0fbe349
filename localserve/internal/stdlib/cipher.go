package stdlib

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"encoding/hex"
	"strconv"
)

// A Cipher is the arguments that the crypto.* functions share. Key and IV are hexadecimal.
type Cipher struct {
	Name, Mode, Padding, Key, IV string
	Notation                     Notation
}

// Encrypt is crypto.encrypt_hex and crypto.encrypt_base64.
func (c Cipher) Encrypt(plaintext string) (string, error) {
	block, iv, data, err := c.prepare(plaintext)
	if err != nil {
		return "", err
	}
	switch c.Mode {
	case "ctr":
		cipher.NewCTR(block, iv).XORKeyStream(data, data)
	case "gcm":
		gcm, err := cipher.NewGCM(block)
		if err != nil {
			return "", errInvalid
		}
		data = gcm.Seal(nil, iv, data, nil)
	default:
		if c.Padding == "pkcs7" {
			data = append(data, padding(aes.BlockSize-len(data)%aes.BlockSize)...)
		}
		if len(data)%aes.BlockSize != 0 {
			return "", errInvalid
		}
		cipher.NewCBCEncrypter(block, iv).CryptBlocks(data, data)
	}
	return c.Notation.encode(data), nil
}

// Decrypt is crypto.decrypt_hex and crypto.decrypt_base64.
func (c Cipher) Decrypt(ciphertext string) (string, error) {
	block, iv, data, err := c.prepare(ciphertext)
	if err != nil {
		return "", err
	}
	switch c.Mode {
	case "ctr":
		cipher.NewCTR(block, iv).XORKeyStream(data, data)
	case "gcm":
		gcm, err := cipher.NewGCM(block)
		if err == nil {
			data, err = gcm.Open(nil, iv, data, nil)
		}
		if err != nil {
			return "", errBadDecrypt
		}
	default:
		if len(data)%aes.BlockSize != 0 {
			return "", errBadDecrypt
		}
		cipher.NewCBCDecrypter(block, iv).CryptBlocks(data, data)
		if c.Padding == "pkcs7" {
			if data, err = unpad(data); err != nil {
				return "", err
			}
		}
	}
	return c.Notation.encode(data), nil
}

func (c Cipher) prepare(text string) (block cipher.Block, iv, data []byte, err error) {
	key, keyErr := hex.DecodeString(c.Key)
	iv, ivErr := hex.DecodeString(c.IV)
	data, dataErr := c.Notation.decode(text)
	block, err = aes.NewCipher(key)
	ivSize := aes.BlockSize
	if c.Mode == "gcm" {
		ivSize = 12
	}
	sizesFit := len(iv) == ivSize && c.Name == "aes"+strconv.Itoa(8*len(key))
	paddingFits := c.Mode == "cbc" || c.Padding == "nopad"
	if keyErr != nil || ivErr != nil || dataErr != nil || err != nil || !sizesFit || !paddingFits {
		return nil, nil, nil, errInvalid
	}
	return block, iv, data, nil
}

func padding(n int) []byte { return bytes.Repeat([]byte{byte(n)}, n) }

func unpad(data []byte) ([]byte, error) {
	if len(data) > 0 {
		n := int(data[len(data)-1])
		if text, ok := bytes.CutSuffix(data, padding(n)); ok && 0 < n && n <= aes.BlockSize {
			return text, nil
		}
	}
	return nil, errBadDecrypt
}
