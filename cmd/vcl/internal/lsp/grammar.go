package lsp

import (
	"slices"

	"github.com/vcl/vcl/cmd/vcl/internal/reference"
	"github.com/vcl/vcl/parse/builtin"
)

// The words that completion offers beyond the catalogue's. A test holds each
// against the checker.

func isDeclarationKeyword(word string) bool {
	return slices.Contains(reference.DeclarationKeywords(), word)
}

func isStatementKeyword(word string) bool {
	return slices.Contains(reference.StatementKeywords(), word)
}

// keywordScope returns the states that allow a statement.
func keywordScope(keyword string) builtin.Scope {
	switch keyword {
	case "error":
		return statesAllowing(builtin.ReturnError)
	case "restart":
		return statesAllowing(builtin.ReturnRestart)
	case "synthetic", "synthetic.base64":
		return builtin.Error.Scope()
	case "esi":
		return builtin.Fetch.Scope()
	}
	return builtin.Everywhere
}

// propertiesOf returns the properties of a backend or a director, or at depth 2
// those of its probe or its members.
func propertiesOf(keyword string, depth int) string {
	switch {
	case keyword == "backend" && depth == 1:
		return `host port host_header always_use_host_header dynamic share_key connect_timeout first_byte_timeout
			between_bytes_timeout fetch_timeout keepalive_time max_connections ssl ssl_check_cert ssl_cert_hostname
			ssl_sni_hostname ssl_ciphers min_tls_version max_tls_version bypass_local_route_table prefer_ipv6 probe`
	case keyword == "backend":
		return "url request expected_response interval timeout window threshold initial dummy"
	case depth == 1:
		return "quorum retries key seed vnodes_per_node"
	}
	return "backend weight id"
}
