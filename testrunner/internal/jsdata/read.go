package jsdata

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/vcl/vcl/parse/diag"
	"github.com/vcl/vcl/parse/source"
)

// Bounds on what names and nesting can make of a small file.
const (
	maxDepth = 100
	maxText  = 16 << 20
)

// Read returns what a file hands over: the value that it is or exports, or the
// arguments of each call that it makes of a module. Open reads a file that it
// names. The error is a [diag.Diagnostic].
func Read(file *source.File, open func(path string) (*source.File, error)) ([][]*Value, error) {
	r := &reader{scanner: scanner{file: file}, open: open, names: map[string]*Value{}}
	if strings.HasPrefix(file.Text, source.ByteOrderMark) {
		r.at = len(source.ByteOrderMark)
	}
	var handed [][]*Value
	for r.skipSpace(); r.err == nil && r.rest() != ""; r.skipSpace() {
		if values := r.statement(); values != nil {
			handed = append(handed, values)
		}
	}
	return handed, r.err
}

type reader struct {
	scanner
	open  func(path string) (*source.File, error)
	names map[string]*Value
	depth int
	// joined counts the bytes that the strings which were put together take.
	joined int
}

func (r *reader) statement() []*Value {
	start := r.at
	switch word := r.word(); {
	case word == "" && r.accept(";"):
	case word == "const" || word == "let" || word == "var":
		r.assign(r.word())
	case word == "import":
		name := r.word()
		if r.word() != "from" {
			r.unexpected()
		}
		r.names[name] = r.module(r.value())
	case word == "export" && r.word() == "default", word == "module" && r.accept(".exports") && r.accept("="):
		return []*Value{r.value()}
	case word != "" && r.peek("="):
		r.assign(word)
	case r.names[word] != nil && r.names[word].Kind == Module && r.accept("("):
		return r.list(")")
	default:
		r.at = start
		if v := r.value(); v.Text != "use strict" {
			return []*Value{v}
		}
	}
	return nil
}

func (r *reader) assign(name string) {
	if r.expect("="); name == "" {
		r.unexpected()
	}
	r.names[name] = r.value()
}

func (r *reader) value() *Value {
	if r.depth++; r.depth > maxDepth {
		r.fail(r.since(r.at), "values are nested more than %d deep", maxDepth)
	}
	defer func() { r.depth-- }()
	r.skipSpace()
	start := r.at
	first := r.operand()
	if !r.peek("+") {
		return first
	}
	var joined stringBuilder
	for r.join(&joined, first, String); r.accept("+"); {
		r.join(&joined, r.operand(), String, Number)
	}
	return joined.value(r.since(start))
}

func (r *reader) join(b *stringBuilder, v *Value, kinds ...Kind) {
	const pieceSize = 32 // bytes
	if r.joined += len(v.Text) + pieceSize*len(v.pieces); r.joined > maxText {
		r.fail(v.Span, "the strings come to more than %d MiB", maxText>>20)
	} else if !slices.Contains(kinds, v.Kind) {
		r.fail(v.Span, "this is %s, and only strings can be joined", v.Kind)
	} else {
		b.addValue(v)
	}
}

func (r *reader) operand() *Value {
	r.skipSpace()
	start := r.at
	switch {
	case r.err != nil:
	case r.accept("{"):
		fields := r.fields()
		return &Value{Kind: Object, Fields: fields, Span: r.since(start)}
	case r.accept("["):
		items := r.list("]")
		return &Value{Kind: Array, Items: items, Span: r.since(start)}
	case r.startsWithAny("\"'`"):
		return r.quoted()
	case r.startsWithAny("-0123456789"):
		text := r.run(func(c byte) bool { return isWordByte(c) || c == '.' || c == '-' })
		number, err := strconv.ParseFloat(text, 64)
		if err != nil {
			r.fail(r.since(start), "%s is not a number", text)
		}
		return &Value{Kind: Number, Text: strconv.FormatFloat(number, 'f', -1, 64), Span: r.since(start)}
	default:
		return r.named()
	}
	return &Value{Span: r.since(start)}
}

// named reads a name, and whatever is picked from it or called on it.
func (r *reader) named() *Value {
	start := r.at
	name := r.word()
	v := r.names[name]
	switch {
	case v != nil:
	case name == "true" || name == "false":
		v = &Value{Kind: Bool, Text: name, Span: r.since(start)}
	case name == "null" || name == "undefined":
		v = &Value{Span: r.since(start)}
	case name == "__dirname":
		v = &Value{Kind: String, Text: ".", Span: r.since(start)}
	case name == "require":
		v = &Value{Kind: Module, Text: name, Span: r.since(start)}
	default:
		r.at = start
		r.unexpected()
		return &Value{Span: r.since(start)}
	}
	for r.err == nil {
		switch {
		case v.Kind == Module && r.accept("."):
			v = &Value{Kind: Module, Text: v.Text + "." + r.word(), Span: r.since(start)}
		case v.Kind == Module && r.accept("("):
			args := r.list(")")
			v = r.call(v.Text, args, r.since(start))
		case v.Kind == String && r.accept(".toString()"):
		default:
			return v
		}
	}
	return v
}

// call knows the functions with which a file is read. Paths are from the file's folder.
func (r *reader) call(function string, args []*Value, at source.Span) *Value {
	var paths []string
	for _, arg := range args {
		if arg.Kind == String {
			paths = append(paths, arg.Text)
		}
	}
	switch joins := function == "path.join" || function == "path.resolve"; {
	case len(args) == 0 || args[0].Kind != String:
	case function == "require":
		return r.module(args[0])
	case joins && len(paths) == len(args):
		return &Value{Kind: String, Text: filepath.Join(paths...), Span: at}
	case function == "fs.readFileSync":
		path := paths[0]
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(r.file.Name), path)
		}
		var text stringBuilder
		if file, err := r.open(path); err != nil {
			r.fail(at, "%v", err)
		} else {
			text.add(strings.TrimPrefix(file.Text, source.ByteOrderMark), source.Span{
				File: file, Start: file.Line(1).Start, End: source.Pos(len(file.Text)),
			})
		}
		return text.value(at)
	}
	r.refuse(at)
	return &Value{Span: at}
}

func (r *reader) module(name *Value) *Value {
	return &Value{Kind: Module, Text: strings.TrimPrefix(name.Text, "node:"), Span: name.Span}
}

// list reads values up to and including the bracket that closes them.
func (r *reader) list(closer string) []*Value {
	items := []*Value{}
	for r.err == nil && !r.accept(closer) {
		if items = append(items, r.value()); !r.peek(closer) {
			r.expect(",")
		}
	}
	return items
}

func (r *reader) fields() (fields []Field) {
	for r.err == nil && !r.accept("}") {
		start := r.at
		key := r.word()
		if key == "" && r.startsWithAny(`"'`) {
			key = r.quoted().Text
		} else if key == "" {
			r.unexpected()
		}
		f := Field{key, r.since(start), r.names[key]} // {name} is short for {name: name}
		if f.Value == nil || r.peek(":") {
			r.expect(":")
			f.Value = r.value()
		}
		if fields = append(fields, f); !r.peek("}") {
			r.expect(",")
		}
	}
	return fields
}

func (r *reader) quoted() *Value {
	start, quote := r.at, r.rest()[0]
	r.at++
	var text stringBuilder
	for r.err == nil {
		plainFrom := r.at
		plain := r.run(func(c byte) bool { return c != quote && c != '\\' && c != '$' && c != '\n' })
		text.add(plain, r.since(plainFrom))
		switch from, rest := r.at, r.rest(); {
		case rest == "", rest[0] == '\n' && quote != '`':
			r.fail(r.file.Span(source.Pos(start), source.Pos(start+1)), "this string is never closed")
		case rest[0] == quote:
			r.at++
			return text.value(r.since(start))
		case rest[0] == '\\':
			text.add(r.escape(), r.since(from))
		case quote == '`' && strings.HasPrefix(rest, "${"):
			r.at += len("${")
			r.join(&text, r.value(), String, Number, Bool)
			r.expect("}")
		default:
			r.at++
			text.add(rest[:1], r.since(from))
		}
	}
	return text.value(r.since(start))
}

func (s *scanner) fail(at source.Span, format string, args ...any) {
	if s.err == nil {
		s.err = diag.Diagnostic{Severity: diag.Error, Span: at, Message: fmt.Sprintf(format, args...)}
	}
}

func (s *scanner) refuse(at source.Span) {
	if s.err == nil {
		s.err = diag.Diagnostic{
			Severity: diag.Error, Span: at, Message: "this is not plain data, and no JavaScript is run",
			Help: "write the value out, or have your program save it as JSON",
		}
	}
}
