package builtin

var digestFunctions = []Function{
	{
		Name: "bin.base64_to_hex", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Rewrites Base64 as upper-case hexadecimal, keeping NULs. Bad input sets EINVAL.",
	},
	{
		Name: "bin.hex_to_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Rewrites hexadecimal as Base64, keeping NULs. Bad input sets EINVAL.",
	},
	{
		Name: "crypto.decrypt_base64", Result: String, Scope: all,
		Params: []Param{
			{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}},
			{Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}},
			{Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String},
			{Name: "iv_hex", Type: String}, {Name: "ciphertext_base64", Type: String},
		},
		Doc: "Decrypts Base64 with AES and returns Base64. Bad padding or a bad tag sets EBADDECRYPT.",
	},
	{
		Name: "crypto.decrypt_hex", Result: String, Scope: all,
		Params: []Param{
			{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}},
			{Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}},
			{Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String},
			{Name: "iv_hex", Type: String}, {Name: "ciphertext_hex", Type: String},
		},
		Doc: "Decrypts hexadecimal with AES and returns hexadecimal. Bad padding or a bad tag sets EBADDECRYPT.",
	},
	{
		Name: "crypto.encrypt_base64", Result: String, Scope: all,
		Params: []Param{
			{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}},
			{Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}},
			{Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String},
			{Name: "iv_hex", Type: String}, {Name: "plaintext_base64", Type: String},
		},
		Doc: "Encrypts Base64 with AES and returns Base64. A key, IV or text of the wrong size sets EINVAL.",
	},
	{
		Name: "crypto.encrypt_hex", Result: String, Scope: all,
		Params: []Param{
			{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}},
			{Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}},
			{Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String},
			{Name: "iv_hex", Type: String}, {Name: "plaintext_hex", Type: String},
		},
		Doc: "Encrypts hexadecimal with AES and returns hexadecimal. A key, IV or text of the wrong " +
			"size sets EINVAL.",
	},
	{
		Name: "digest.awsv4_hmac", Result: String, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "date_stamp", Type: String}, {Name: "region", Type: String},
			{Name: "service", Type: String}, {Name: "s", Type: String},
		},
		Doc: "Signs a string with the key that AWS Signature Version 4 derives, in hexadecimal.",
	},
	{
		Name: "digest.base64", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
		Doc:    "Encodes as Base64, with padding.",
	},
	{
		Name: "digest.base64_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Decodes Base64, skipping invalid bytes. The result ends at a NUL.",
	},
	{
		Name: "digest.base64url", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Encodes as URL-safe Base64, with padding.",
	},
	{
		Name: "digest.base64url_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Decodes URL-safe Base64, skipping invalid bytes. The result ends at a NUL.",
	},
	{
		Name: "digest.base64url_nopad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Encodes as URL-safe Base64, without padding.",
	},
	{
		Name: "digest.base64url_nopad_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Decodes URL-safe Base64, skipping invalid bytes and equals signs. The result ends at a NUL.",
	},
	{
		Name: "digest.ecdsa_verify", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "hash_method", Type: Word, Choices: []string{"default", "sha1", "sha256", "sha384", "sha512"}},
			{Name: "public_key", Type: String}, {Name: "payload", Type: String}, {Name: "digest", Type: String},
			{Name: "digest_format", Type: Word, Choices: []string{"der", "jwt"}},
			{
				Name: "base64_variant", Type: Word, Choices: []string{"standard", "url", "url_nopad", "default"},
				Optional: true,
			},
		},
		Doc: "Checks an ECDSA signature of the payload against a PEM public key.",
	},
	{
		Name: "digest.hash_crc32", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns bzip2's CRC-32 in hexadecimal, low byte first.",
	},
	{
		Name: "digest.hash_crc32b", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns zlib's CRC-32 in hexadecimal, low byte first.",
	},
	{
		Name: "digest.hash_md5", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the MD5 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha1", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-1 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha1_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-1 hash of the bytes that Base64 text stands for, in hexadecimal.",
	},
	{
		Name: "digest.hash_sha224", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-224 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha256", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-256 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha256_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-256 hash of the bytes that Base64 text stands for, in hexadecimal.",
	},
	{
		Name: "digest.hash_sha384", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-384 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha512", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-512 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_sha512_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the SHA-512 hash of the bytes that Base64 text stands for, in hexadecimal.",
	},
	{
		Name: "digest.hash_xxh32", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the XXH32 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_xxh32_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the XXH32 hash of the bytes that Base64 text stands for, in hexadecimal.",
	},
	{
		Name: "digest.hash_xxh64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the XXH64 hash in hexadecimal.",
	},
	{
		Name: "digest.hash_xxh64_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
		Doc:    "Returns the XXH64 hash of the bytes that Base64 text stands for, in hexadecimal.",
	},
	{
		Name: "digest.hmac_md5", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-MD5 in hexadecimal after 0x. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_md5_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-MD5 in Base64. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha1", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-SHA-1 in hexadecimal after 0x. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha1_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-SHA-1 in Base64. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha256", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-SHA-256 in hexadecimal after 0x. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha256_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-SHA-256 in Base64. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha256_with_base64_key", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
		Doc:    "Returns the HMAC-SHA-256 under a key given in Base64, in hexadecimal after 0x.",
	},
	{
		Name: "digest.hmac_sha512", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "input", Type: String}},
		Doc:    "Returns the HMAC-SHA-512 in hexadecimal after 0x. Not set if the key is empty.",
	},
	{
		Name: "digest.hmac_sha512_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "input", Type: String}},
		Doc:    "Returns the HMAC-SHA-512 in Base64. Not set if the key is empty.",
	},
	{
		Name: "digest.rsa_verify", Result: Bool, Scope: all,
		Params: []Param{
			{Name: "hash_method", Type: Word, Choices: []string{"default", "sha1", "sha256", "sha384", "sha512"}},
			{Name: "public_key", Type: String}, {Name: "payload", Type: String}, {Name: "digest", Type: String},
			{
				Name: "base64_variant", Type: Word, Choices: []string{"standard", "url", "url_nopad", "default"},
				Optional: true,
			},
		},
		Doc: "Checks an RSA PKCS #1 v1.5 signature of the payload against a PEM public key.",
	},
	{
		Name: "digest.secure_is_equal", Result: Bool, Scope: all,
		Params: []Param{{Name: "s1", Type: String}, {Name: "s2", Type: String}},
		Doc:    "Compares two strings in a time that does not reveal where they differ.",
	},
	{
		Name: "digest.time_hmac_md5", Result: String, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer},
		},
		Doc: "Returns a token that changes every interval seconds: an HMAC-MD5 of the time under a Base64 " +
			"key, in Base64.",
	},
	{
		Name: "digest.time_hmac_sha1", Result: String, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer},
		},
		Doc: "Returns a token that changes every interval seconds: an HMAC-SHA-1 of the time under a Base64 " +
			"key, in Base64.",
	},
	{
		Name: "digest.time_hmac_sha256", Result: String, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer},
		},
		Doc: "Returns a token that changes every interval seconds: an HMAC-SHA-256 of the time under a Base64 " +
			"key, in Base64.",
	},
	{
		Name: "digest.time_hmac_sha512", Result: String, Scope: all,
		Params: []Param{
			{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer},
		},
		Doc: "Returns a token that changes every interval seconds: an HMAC-SHA-512 of the time under a Base64 " +
			"key, in Base64.",
	},
	{
		Name: "uuid.dns", Result: String, Scope: all,
		Doc: "Returns the namespace for UUIDs of domain names.",
	},
	{
		Name: "uuid.is_valid", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
		Doc:    "Reports whether a string is a UUID, dashes included.",
	},
	{
		Name: "uuid.is_version3", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
		Doc:    "Reports whether a string is a UUID of version 3.",
	},
	{
		Name: "uuid.is_version4", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
		Doc:    "Reports whether a string is a UUID of version 4.",
	},
	{
		Name: "uuid.is_version5", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
		Doc:    "Reports whether a string is a UUID of version 5.",
	},
	{
		Name: "uuid.is_version7", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
		Doc:    "Reports whether a string is a UUID of version 7.",
	},
	{
		Name: "uuid.oid", Result: String, Scope: all,
		Doc: "Returns the namespace for UUIDs of ISO object identifiers.",
	},
	{
		Name: "uuid.url", Result: String, Scope: all,
		Doc: "Returns the namespace for UUIDs of URLs.",
	},
	{
		Name: "uuid.version3", Result: String, Scope: all,
		Params: []Param{{Name: "namespace", Type: String}, {Name: "name", Type: String}},
		Doc:    "Derives a UUID from a namespace and a name, with MD5.",
	},
	{
		Name: "uuid.version4", Result: String, Scope: all,
		Doc: "Returns a random UUID.",
	},
	{
		Name: "uuid.version5", Result: String, Scope: all,
		Params: []Param{{Name: "namespace", Type: String}, {Name: "name", Type: String}},
		Doc:    "Derives a UUID from a namespace and a name, with SHA-1.",
	},
	{
		Name: "uuid.version7", Result: String, Scope: all,
		Doc: "Returns a random UUID that starts with the time.",
	},
	{
		Name: "uuid.x500", Result: String, Scope: all,
		Doc: "Returns the namespace for UUIDs of X.500 names.",
	},
}
