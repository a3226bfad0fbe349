package builtin

var digestFunctions = []Function{
	{
		Name: "bin.base64_to_hex", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "bin.hex_to_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "crypto.decrypt_base64", Result: String, Scope: all,
		Params: []Param{{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}}, {Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}}, {Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String}, {Name: "iv_hex", Type: String}, {Name: "ciphertext_base64", Type: String}},
	},
	{
		Name: "crypto.decrypt_hex", Result: String, Scope: all,
		Params: []Param{{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}}, {Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}}, {Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String}, {Name: "iv_hex", Type: String}, {Name: "ciphertext_hex", Type: String}},
	},
	{
		Name: "crypto.encrypt_base64", Result: String, Scope: all,
		Params: []Param{{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}}, {Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}}, {Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String}, {Name: "iv_hex", Type: String}, {Name: "plaintext_base64", Type: String}},
	},
	{
		Name: "crypto.encrypt_hex", Result: String, Scope: all,
		Params: []Param{{Name: "cipher", Type: Word, Choices: []string{"aes128", "aes192", "aes256"}}, {Name: "mode", Type: Word, Choices: []string{"cbc", "ctr", "gcm"}}, {Name: "padding", Type: Word, Choices: []string{"pkcs7", "nopad"}}, {Name: "key_hex", Type: String}, {Name: "iv_hex", Type: String}, {Name: "plaintext_hex", Type: String}},
	},
	{
		Name: "digest.awsv4_hmac", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "date_stamp", Type: String}, {Name: "region", Type: String}, {Name: "service", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.base64", Result: String, Scope: all,
		Params: []Param{{Name: "input", Type: String}},
	},
	{
		Name: "digest.base64_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.base64url", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.base64url_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.base64url_nopad", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.base64url_nopad_decode", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.ecdsa_verify", Result: Bool, Scope: all,
		Params: []Param{{Name: "hash_method", Type: Word, Choices: []string{"default", "sha1", "sha256", "sha384", "sha512"}}, {Name: "public_key", Type: String}, {Name: "payload", Type: String}, {Name: "digest", Type: String}, {Name: "digest_format", Type: Word, Choices: []string{"der", "jwt"}}, {Name: "base64_variant", Type: Word, Choices: []string{"standard", "url", "url_nopad", "default"}, Optional: true}},
	},
	{
		Name: "digest.hash_crc32", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_crc32b", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_md5", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha1", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha1_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha224", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha256", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha256_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha384", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha512", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_sha512_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_xxh32", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_xxh32_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_xxh64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hash_xxh64_from_base64", Result: String, Scope: all,
		Params: []Param{{Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_md5", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_md5_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha1", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha1_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha256", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha256_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha256_with_base64_key", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "s", Type: String}},
	},
	{
		Name: "digest.hmac_sha512", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "input", Type: String}},
	},
	{
		Name: "digest.hmac_sha512_base64", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "input", Type: String}},
	},
	{
		Name: "digest.rsa_verify", Result: Bool, Scope: all,
		Params: []Param{{Name: "hash_method", Type: Word, Choices: []string{"default", "sha1", "sha256", "sha384", "sha512"}}, {Name: "public_key", Type: String}, {Name: "payload", Type: String}, {Name: "digest", Type: String}, {Name: "base64_variant", Type: Word, Choices: []string{"standard", "url", "url_nopad", "default"}, Optional: true}},
	},
	{
		Name: "digest.secure_is_equal", Result: Bool, Scope: all,
		Params: []Param{{Name: "s1", Type: String}, {Name: "s2", Type: String}},
	},
	{
		Name: "digest.time_hmac_md5", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer}},
	},
	{
		Name: "digest.time_hmac_sha1", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer}},
	},
	{
		Name: "digest.time_hmac_sha256", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer}},
	},
	{
		Name: "digest.time_hmac_sha512", Result: String, Scope: all,
		Params: []Param{{Name: "key", Type: String}, {Name: "interval", Type: Integer}, {Name: "offset", Type: Integer}},
	},
	{
		Name: "uuid.dns", Result: String, Scope: all,
	},
	{
		Name: "uuid.is_valid", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
	},
	{
		Name: "uuid.is_version3", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
	},
	{
		Name: "uuid.is_version4", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
	},
	{
		Name: "uuid.is_version5", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
	},
	{
		Name: "uuid.is_version7", Result: Bool, Scope: all,
		Params: []Param{{Name: "uuid", Type: String}},
	},
	{
		Name: "uuid.oid", Result: String, Scope: all,
	},
	{
		Name: "uuid.url", Result: String, Scope: all,
	},
	{
		Name: "uuid.version3", Result: String, Scope: all,
		Params: []Param{{Name: "namespace", Type: String}, {Name: "name", Type: String}},
	},
	{
		Name: "uuid.version4", Result: String, Scope: all,
	},
	{
		Name: "uuid.version5", Result: String, Scope: all,
		Params: []Param{{Name: "namespace", Type: String}, {Name: "name", Type: String}},
	},
	{
		Name: "uuid.version7", Result: String, Scope: all,
	},
	{
		Name: "uuid.x500", Result: String, Scope: all,
	},
}
