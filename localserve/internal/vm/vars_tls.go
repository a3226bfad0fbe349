package vm

import (
	"crypto/sha1"
	"crypto/tls"
	"encoding/base64"
	"net"
	"strings"

	"github.com/vcl/vcl/localserve/internal/openssl"
)

func tlsVariables() []variable {
	const client, certificate = "tls.client.", "tls.client.certificate."
	rows := []variable{
		handshake(client+"cipher", func(s *tls.ConnectionState) String {
			return text(openssl.CipherName(s.CipherSuite))
		}),
		handshake(client+"iana_chosen_cipher_id", func(s *tls.ConnectionState) int64 { return int64(s.CipherSuite) }),
		handshake(client+"protocol", func(s *tls.ConnectionState) String {
			return text(strings.Replace(strings.TrimSuffix(tls.VersionName(s.Version), ".0"), " ", "v", 1))
		}),
		live(client+"servername", serverName),

		overTLS(client+"ciphers_list", text("130113021303")),
		derived(client+"ciphers_list_sha", client+"ciphers_list", listDigest),
		overTLS(client+"ciphers_list_txt",
			text("TLS_AES_128_GCM_SHA256:TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256")),
		derived(client+"ciphers_sha", client+"ciphers_list", listDigest),
		overTLS(client+"handshake_sent_bytes", int64(4096)),
		overTLS(client+"ja3_md5", text("00000000000000000000000000000000")),
		overTLS(client+"ja4", text("t13d0305h1_000000000000_000000000000")),
		overTLS(client+"tlsexts_list", text("0000000a000d002b0033")),
		derived(client+"tlsexts_list_sha", client+"tlsexts_list", listDigest),
		overTLS(client+"tlsexts_list_txt",
			text("server_name:supported_groups:signature_algorithms:supported_versions:key_share")),
		derived(client+"tlsexts_sha", client+"tlsexts_list", listDigest),

		// No listener asks for a client's certificate.
		standIn(certificate+"not_after", epoch()),
		standIn(certificate+"not_before", epoch()),
	}
	for _, name := range [...]string{"dn", "issuer_dn", "raw_certificate_b64", "serial_number"} {
		rows = append(rows, standIn(certificate+name, String{}))
	}
	for _, name := range [...]string{"cert_bad", "cert_expired", "cert_missing",
		"cert_revoked", "cert_unknown", "unknown_ca", "verified"} {
		rows = append(rows, standIn(certificate+"is_"+name, false))
	}
	return rows
}

// handshake is a fact about the client's TLS, and zero without it.
// A request that is only marked as TLS gets a typical handshake.
func handshake[T any](name string, of func(*tls.ConnectionState) T) variable {
	typical := &tls.ConnectionState{Version: tls.VersionTLS13, CipherSuite: tls.TLS_AES_128_GCM_SHA256}
	return live(name, func(c *Context) (value T) {
		switch {
		case c.Client.TLS != nil:
			return of(c.Client.TLS)
		case c.Client.IsTLS:
			return of(typical)
		}
		return value
	})
}

// overTLS is a stand-in that only a request over TLS has.
func overTLS[T any](name string, value T) variable {
	v := handshake(name, func(*tls.ConnectionState) T { return value })
	v.standIn = true
	return v
}

func serverName(c *Context) String {
	if s := c.Client.TLS; s != nil {
		return textIf(s.ServerName, s.ServerName != "")
	}
	host, _, err := net.SplitHostPort(c.Req.HostHeader)
	if err != nil {
		host = c.Req.HostHeader
	}
	return textIf(host, c.Client.IsTLS)
}

func listDigest(list String) String {
	sum := sha1.Sum([]byte(list.Text))
	return textIf(base64.StdEncoding.EncodeToString(sum[:]), list.Set)
}
