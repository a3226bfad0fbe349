package parse_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/vcl/vcl/parse"
	"github.com/vcl/vcl/parse/source"
)

func fixtures(tb testing.TB, pattern string) (files []*source.File) {
	paths, err := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		tb.Fatal("no fixtures: ", err)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		files = append(files, source.New(path, string(data)))
	}
	return files
}

// TestFixtures expects an error on each line with a comment "# want TEXT", and
// on no other. A line "# ---" starts a new file.
func TestFixtures(t *testing.T) {
	want := regexp.MustCompile(`# want (.*)`)
	for _, fixture := range fixtures(t, "*.vcl") {
		offset := 0
		for text := range strings.SplitSeq(fixture.Text, "# ---") {
			file := source.New(fixture.Name, strings.Repeat("\n", offset)+text)
			offset += strings.Count(text, "\n")
			tree, problems := parse.File(file)
			checkRanges(t, tree)
			got := map[int]string{}
			for _, d := range problems {
				got[d.Span.Line()] = d.Message + "; " + d.Help
			}
			for line := 1; line <= file.Lines(); line++ {
				match := want.FindStringSubmatch(file.Line(line).Text())
				if match == nil && got[line] != "" || match != nil && !strings.Contains(got[line], match[1]) {
					t.Errorf("%s:%d: %s\n\tgot %q", file.Name, line, file.Line(line).Text(), got[line])
				}
			}
		}
	}
}

// checkRanges makes sure that each node lies within its parent.
func checkRanges(t *testing.T, tree *parse.Tree) {
	var visit func(v reflect.Value, outer parse.Range)
	visit = func(v reflect.Value, outer parse.Range) {
		switch v.Kind() {
		case reflect.Pointer, reflect.Interface:
			visit(v.Elem(), outer)
		case reflect.Slice:
			for i := range v.Len() {
				visit(v.Index(i), outer)
			}
		case reflect.Struct:
			if node, ok := reflect.TypeAssert[parse.Node](v); ok {
				if node.Pos() < outer.From || node.End() < node.Pos() || node.End() > outer.To {
					t.Fatalf("%T at %d to %d lies outside %v in %q",
						node, node.Pos(), node.End(), outer, tree.File.Text)
				}
				outer = parse.Range{From: node.Pos(), To: node.End()}
			}
			for _, field := range v.Fields() {
				visit(field, outer)
			}
		}
	}
	visit(reflect.ValueOf(tree.Nodes), parse.Range{To: source.Pos(len(tree.File.Text))})
}

// show writes an expression with its structure in brackets, and literals by value.
func show(x parse.Expr) string {
	switch x := x.(type) {
	case *parse.Name:
		return x.Text
	case *parse.StringLit:
		return fmt.Sprintf("%q", x.Value)
	case *parse.ParenExpr:
		return show(x.X)
	case *parse.NotExpr:
		return "[!" + show(x.X) + "]"
	case *parse.BinaryExpr:
		return fmt.Sprintf("[%s %s %s]", show(x.X), x.Op, show(x.Y))
	case *parse.ConcatExpr:
		var parts []string
		for _, part := range x.Parts {
			parts = append(parts, part.Op.String()+show(part.X))
		}
		return fmt.Sprint(parts)
	case *parse.CallExpr:
		var args []string
		for _, arg := range x.Args {
			args = append(args, show(arg))
		}
		return x.Func.Text + "(" + strings.Join(args, ", ") + ")"
	}
	value := reflect.ValueOf(x).Elem().FieldByName("Value")
	return fmt.Sprintf("%s:%v", value.Type().Name(), value)
}

func TestExpressions(t *testing.T) {
	for text, want := range map[string]string{
		`a || b && !c ~ "x" || d`:      `[[a || [b && [![c ~ "x"]]]] || d]`,
		`(a || b) && c`:                `[[a || b] && c]`,
		`a == "x" b + c`:               `[a == ["x" b +c]]`,
		`now - 5m`:                     `[now -Duration:5m0s]`,
		`if(a, "x" b, f())`:            `if(a, ["x" b], f())`,
		`req.http.A (b)`:               `[req.http.A b]`,
		`req.http.Cookie:a-b.c`:        `req.http.Cookie:a-b.c`,
		`ratecounter.x.rate.10s`:       `ratecounter.x.rate.10s`,
		`"\"`:                          `"\\"`,
		`"%25 %2541 %C3%A9 %u00e9"`:    `"% %41 é é"`,
		`"%u{1F600}a%00b"`:             `"😀a"`,
		`{"%41"} {x"a"}b"x}`:           `["%41" "a\"}b"]`,
		`f(0644, 0xfF, true)`:          `f(int64:644, int64:255, bool:true)`,
		`-9223372036854775808`:         `int64:-9223372036854775808`,
		`f(4e+2, 0x2.4, -0x1.Cp-4)`:    `f(float64:400, float64:2.25, float64:-0.109375)`,
		`f(4 m, 1.5s, -1ms, 1y, 0x1s)`: `f(Duration:4m0s, Duration:1.5s, Duration:-1ms, Duration:8760h0m0s, Duration:1s)`,
		`999999y`:                      fmt.Sprint("Duration:", time.Duration(math.MaxInt64)),
	} {
		x, problems := parse.Expression(source.New("x", text))
		if len(problems) > 0 {
			t.Errorf("%s: %v", text, problems)
		} else if got := show(x); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	if x, problems := parse.Expression(source.New("x", "a; b")); x != nil || len(problems) != 1 {
		t.Errorf("text after an expression gave %v, %v", x, problems)
	}
}

func TestOperators(t *testing.T) {
	for op := parse.Assign; op <= parse.OrAssign; op++ {
		tree, problems := parse.File(source.New("x", "set var.n "+op.String()+"1;"))
		if len(problems) > 0 || tree.Nodes[0].(*parse.SetStmt).Op != op {
			t.Errorf("%s is misread: %v", op, problems)
		}
	}
}

func TestStatementsSurvive(t *testing.T) {
	const text = "sub s {\n#FASTLY RECV\n#Fastly only\nset = 1;\nlog a\nif (a) {} elsif (b) {}\nerror:\n" +
		"unset req.http.A\n"
	tree, _ := parse.File(source.New("x", text))
	var got []string
	for _, stmt := range tree.Nodes[0].(*parse.SubDecl).Body.Stmts {
		got = append(got, reflect.TypeOf(stmt).Elem().Name())
	}
	if want := "[MacroStmt BadStmt LogStmt IfStmt LabelStmt UnsetStmt]"; fmt.Sprint(got) != want ||
		len(tree.Comments) != 2 {
		t.Errorf("got %v and %d comments, want %s and 2", got, len(tree.Comments), want)
	}
}

func TestRefusals(t *testing.T) {
	const many = 100_000
	for _, test := range []struct{ text, want string }{
		{strings.Repeat("{ ", many), "nested more than 200 deep"},
		{"log " + strings.Repeat("(", many), "nested more than 200 deep"},
		{"log " + strings.Repeat("f(", many), "nested more than 200 deep"},
		{"log " + strings.Repeat("if(", many), "nested more than 200 deep"},
		{"log " + strings.Repeat("! ", many), "nested more than 200 deep"},
		{"backend b " + strings.Repeat("{ .probe = ", many), "nested more than 200 deep"},
		{"if (a) {}" + strings.Repeat(" else if (a) {}", many), `more than 25000 "else if"`},
		{"if (a" + strings.Repeat(" || a", many), `more than 25000 "&&"`},
		{strings.Repeat("set;\n", many), "too many errors"},
		{strings.Repeat("set; ", many), "too many errors"},
		{strings.Repeat("sub a {\n", many), "too many errors"},
		{"\xff\xfee\x00s\x00", "UTF-16"},
		{"\x00e\x00s\x00i", "UTF-16"},
		{"# a\resi;\r", "lone carriage return"},
		{"esi;\xa0", "non-breaking space"},
		{"log \x93a\x94;", "smart quote"},
	} {
		_, problems := parse.File(source.New("x", test.text))
		if len(problems) == 0 || len(problems) > 51 ||
			!strings.Contains(fmt.Sprint([]error{problems, problems[len(problems)-1]}), test.want) {
			t.Errorf("%.20q: got %v, want %q", test.text, problems, test.want)
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, fixture := range fixtures(f, "*.vcl") {
		for text := range strings.SplitSeq(fixture.Text, "# ---") {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		file := source.New("x", text)
		tree, problems := parse.File(file)
		checkRanges(t, tree)
		for _, d := range problems {
			if d.Message == "" || d.Span.Start > d.Span.End || int(d.Span.End) > len(text) {
				t.Fatalf("malformed diagnostic %+v", d)
			}
		}
		if x, problems := parse.Expression(file); (x == nil) == (len(problems) == 0) {
			t.Fatalf("Expression gave %v and %v", x, problems)
		}
	})
}

func BenchmarkFile(b *testing.B) {
	text := fixtures(b, "dialect.vcl")[0].Text
	file := source.New("large.vcl", strings.Repeat(text, 10_000/strings.Count(text, "\n")))
	b.SetBytes(int64(len(file.Text)))
	b.ReportAllocs()
	for b.Loop() {
		if _, problems := parse.File(file); len(problems) > 0 {
			b.Fatal(problems)
		}
	}
}

// A caller that forgets to decode a file must hear of that, and not of stray characters.
func TestUndecodedUTF16IsNamed(t *testing.T) {
	for _, sample := range []string{"\xff\xfe", "\xfe\xff", "a\x00b\x00", "\x00a\x00b"} {
		for _, text := range []string{"sub a {}", "\n\n# note\nesi;", "  esi;"} {
			saved := source.EncodingOf(sample).Encode(text)
			_, errs := parse.File(source.New("", saved))
			if len(errs) != 1 || !strings.Contains(errs[0].Message, "UTF-16") {
				t.Errorf("%q: got %v", saved, errs)
			}
		}
	}
}
