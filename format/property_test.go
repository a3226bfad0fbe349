package format_test

import (
	"flag"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/vcl/vcl/format"
)

var programs = flag.Uint64("programs", 1500, "how many programs to generate")

// grammar maps each symbol to its forms, of which the first leads to an end.
var grammar = map[string][]string{
	"$file":  {"$stmts", "$decl $decl $decl"},
	"$stmts": {"", "$stmt", "$stmt $stmts", "$stmt $stmt $stmts"},
	"$decl": {
		"sub s { $stmts }", "sub f ( STRING var.a , BOOL var.b ) BOOL { $stmts }", "sub g ( ) { }",
		`acl a { "::1" ; ! "10.0.0.0" / 8 ; }`, `table t RTIME { $string : 5 m , "b" : - 1s }`, "table u { }",
		"backend b { .host = $string ; . probe = { .request = $string $string $string ; } }",
		"director d random { .quorum = 50 % ; { .backend = b ; .weight = 1 ; } { } }",
		"ratecounter r { }", `include "x" ;`, "import m ;", "pragma p a - 1 ;", "C !",
		"describe d { before_recv { $stmts } sub t { $stmts } }",
	},
	"$stmt": {
		"esi ;", "set req.http.A = $value ;", "set var.b ||= ( $cond ) ;", "unset req.http.B-* ;", "log $value ;",
		"declare local var.s STRING = $value ;", "if ( $cond ) { $stmts } $else", "{ $stmts }", "goto l ;", "l :",
		`switch ( $call ) { case "a" : $stmts break ; case ~ "b" : fallthrough ; default : $stmts }`,
		"return ( pass ) ;", "return ;", "return $cond ;", "error 601 $string ;", "call c ;", "call c ( $value , 1 ) ;",
		"std.collect ( $value ) ;", "synthetic + $value ;", `include "y"`,
	},
	"$else":    {"", "else { $stmts }", "else if ( $cond ) { $stmts } $else", "elsif ( $cond ) { } $else"},
	"$cond":    {"$term", "$term && $cond", "$term || $cond"},
	"$term":    {"var.b", "! $term", "( $cond )", "$call ~ $string", "req.url == $value"},
	"$value":   {"$operand", "$operand $value", "$operand + $value", "now - 5m"},
	"$operand": {"req.http.Cookie:id", "$string", "$call", "if ( $cond , $value , $value )"},
	"$call":    {"f ( )", "std.tolower ( $value )", "regsub ( $value , $string , - 1 )"},
	"$string":  {`"é"`, `"a-string-that-takes-up-a-good-part-of-a-line"`, "{\"two\nlines\"}", `{x""}"x}`},
}

var (
	spaces   = []string{" ", " ", " ", " ", " ", " ", "\t ", "\n", "\n   ", "\n\n\n"}
	comments = []string{
		"# a\n", "// b  \n", "/* c */", "/* d\n   e */", "#FASTLY recv\n", "# vcl:ignore a\n", "/* vcl:ignore b */",
	}
)

type generator struct {
	*rand.Rand
	out    strings.Builder
	rarity int // of comments
}

func (g *generator) pick(from []string) string { return from[g.IntN(len(from))] }

func (g *generator) expand(symbol string, depth int) {
	forms, ok := grammar[symbol]
	if !ok {
		g.out.WriteString(symbol + g.pick(spaces))
		for g.IntN(g.rarity) == 0 {
			g.out.WriteString(g.pick(comments) + g.pick(spaces))
		}
		return
	}
	if depth > 8 {
		forms = forms[:1]
	}
	for part := range strings.SplitSeq(g.pick(forms), " ") {
		g.expand(part, depth+1)
	}
}

// Any program, with comments between any two tokens, keeps its tokens and
// comes to rest after one pass.
func TestGeneratedPrograms(t *testing.T) {
	for seed := range *programs {
		g := generator{Rand: rand.New(rand.NewPCG(seed, 0)), rarity: []int{3, 12, 1000}[seed%3]}
		g.expand("$file", 0)
		text := g.out.String()
		if seed%5 == 0 {
			text = strings.ReplaceAll(text, "\n", "\r\n")
		}
		formatted(t, text, format.Options{Indent: 1 + g.IntN(4), Width: 20 + g.IntN(100)})
	}
}
