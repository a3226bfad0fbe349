package vm

import (
	"crypto/sha256"
	"crypto/tls"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/localserve/message"
	"github.com/vcl/vcl/parse/check"
)

func TestLiveVariables(t *testing.T) {
	p := compileService(t,
		`backend b { .host = "origin.example"; .port = "8443"; .ssl = true; .max_tls_version = "1.2"; }`)
	header := func(name, value string) func(*Context) {
		return func(c *Context) { c.Req.Header.Add(message.NewName(name), value) }
	}
	for _, test := range []struct {
		prepare     func(*Context)
		names, want string
	}{
		{func(*Context) {}, "req.protocol server.port tls.client.protocol tls.client.ja4 tls.client.ciphers_sha " +
			"req.topurl client.identity",
			"http 80 (null) (null) (null) (null) 192.0.2.1"},
		{func(*Context) {},
			"client.geo.city client.geo.region client.geo.country_code3 client.geo.gmt_offset client.identified",
			"san francisco CA USA -800 0"},
		{func(*Context) {},
			"beresp.backend.name req.backend.healthy segmented_caching.block_number segmented_caching.block_size",
			"(null) 0 -1 1048576"},
		{func(c *Context) {
			c.Client.IsTLS = true
		}, "req.protocol server.port tls.client.protocol tls.client.cipher tls.client.servername",
			"https 443 TLSv1.3 TLS_AES_128_GCM_SHA256 example.com"},
		{func(c *Context) {
			c.Client.TLS = &tls.ConnectionState{
				Version: tls.VersionTLS12, CipherSuite: tls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256,
				ServerName: "a.example",
			}
		}, "tls.client.protocol tls.client.cipher tls.client.iana_chosen_cipher_id tls.client.servername",
			"TLSv1.2 ECDHE-RSA-AES128-GCM-SHA256 49199 a.example"},
		{
			func(c *Context) { c.Req.Proto, c.Client.Requests = "HTTP/2.0", 3 },
			"fastly_info.is_h2 fastly_info.h2.stream_id", "1 5",
		},
		{
			func(c *Context) { c.Req.Body = []byte("a=1\x00b") }, "req.body req.body.base64 req.postbody",
			"a=1 YT0xAGI= ",
		},
		{func(c *Context) {
			c.Req.Method, c.Req.Body = "POST", []byte("a=1")
			header("Content-Type", "application/x-www-form-urlencoded; charset=utf-8")(c)
		}, "req.postbody", "a=1"},
		{
			func(c *Context) { c.Req.Digest = [sha256.Size]byte{0xc0} }, "req.digest.ratio req.digest",
			"0.750 C" + strings.Repeat("0", 63),
		},
		{func(c *Context) { c.Req.Start = c.Req.Start.Add(-1997500 * time.Microsecond) },
			"time.start.sec time.start.msec_frac time.start.usec_frac time.elapsed time.elapsed.sec " +
				"time.elapsed.msec time.end.usec",
			"1767225598 002 002500 1.998 1 1997 1767225600000000"},
		{func(c *Context) { c.Beresp.Backend = p.checked.Backends[0] },
			"req.backend.name beresp.backend.host beresp.backend.ip beresp.backend.port backend.conn.tls_protocol",
			"LocalService0000000000--b origin.example 127.0.0.1 8443 TLSv1.2"},
		{header("User-Agent", "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)"),
			"client.class.bot client.bot.name client.class.browser client.identified", "1 Googlebot 0 1"},
	} {
		c := newWorld().request(new(Context))
		test.prepare(c)
		var got []string
		for name := range strings.FieldsSeq(test.names) {
			got = append(got, stringForm(p.compiler(&overrides{}, false).named(name).read())(c).orNull())
		}
		expect(t, test.names, strings.Join(got, " "), test.want)
	}
}

func TestSourceDigestFollowsTheText(t *testing.T) {
	digest := func(text string) string { return digestSource(valid(t)(check.Service(serviceOf(text))))() }
	expect(t, "digest", digest("sub vcl_log {}"), "db325b36a68110b25fd1333dfbc6c775")
}
