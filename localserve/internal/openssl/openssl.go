// Package openssl names cipher suites as Fastly does, in backends and in variables.
package openssl

import (
	"crypto/tls"
	"strings"
)

// CipherName respells TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA as ECDHE-RSA-AES128-SHA.
// The suites of TLS 1.3 keep their standard names.
func CipherName(id uint16) string {
	name := tls.CipherSuiteName(id)
	if !strings.Contains(name, "_WITH_") {
		return name
	}
	return strings.NewReplacer("TLS_RSA_WITH_", "", "TLS_", "", "_WITH_", "-", "AES_", "AES", "_CBC", "",
		"POLY1305_SHA256", "POLY1305", "_", "-").Replace(name)
}
