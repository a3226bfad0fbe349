package template

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/vcl/vcl/parse/project/internal/document"
)

// maxNesting bounds templatefile, which a template may call on itself.
const maxNesting = 8

func variables(table *document.Value) map[string]cty.Value {
	values := map[string]cty.Value{}
	if table != nil {
		for _, field := range table.Items {
			values[field.Key] = variable(field)
		}
	}
	return values
}

func variable(v *document.Value) cty.Value {
	switch v.Kind {
	case document.Table:
		return cty.ObjectVal(variables(v))
	case document.List:
		var items []cty.Value
		for _, item := range v.Items {
			items = append(items, variable(item))
		}
		return cty.TupleVal(items)
	case document.Bool:
		return cty.BoolVal(v.Text == "true")
	case document.Integer, document.Float:
		if number, err := cty.ParseNumberVal(v.Text); err == nil {
			return number
		}
	}
	return cty.StringVal(v.Text)
}

// functions returns those of Terraform's that need no provider, clock or network.
func (r *Renderer) functions(nesting int) map[string]function.Function {
	return map[string]function.Function{
		"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "log": stdlib.LogFunc,
		"max": stdlib.MaxFunc, "min": stdlib.MinFunc, "parseint": stdlib.ParseIntFunc, "pow": stdlib.PowFunc,
		"signum": stdlib.SignumFunc,

		"chomp": stdlib.ChompFunc, "format": stdlib.FormatFunc, "formatlist": stdlib.FormatListFunc,
		"indent": stdlib.IndentFunc, "join": stdlib.JoinFunc, "lower": stdlib.LowerFunc, "regex": stdlib.RegexFunc,
		"regexall": stdlib.RegexAllFunc, "split": stdlib.SplitFunc, "strrev": stdlib.ReverseFunc,
		"substr": stdlib.SubstrFunc, "title": stdlib.TitleFunc, "trim": stdlib.TrimFunc,
		"trimprefix": stdlib.TrimPrefixFunc, "trimspace": stdlib.TrimSpaceFunc, "trimsuffix": stdlib.TrimSuffixFunc,
		"upper": stdlib.UpperFunc, "replace": fixed(replace, cty.String, cty.String, cty.String),
		"startswith": predicate(strings.HasPrefix), "endswith": predicate(strings.HasSuffix),
		"strcontains": predicate(strings.Contains),

		"chunklist": stdlib.ChunklistFunc, "coalescelist": stdlib.CoalesceListFunc, "compact": stdlib.CompactFunc,
		"concat": stdlib.ConcatFunc, "contains": stdlib.ContainsFunc, "distinct": stdlib.DistinctFunc,
		"element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc, "keys": stdlib.KeysFunc,
		"lookup": stdlib.LookupFunc, "merge": stdlib.MergeFunc, "range": stdlib.RangeFunc,
		"reverse": stdlib.ReverseListFunc, "setintersection": stdlib.SetIntersectionFunc,
		"setproduct": stdlib.SetProductFunc, "setsubtract": stdlib.SetSubtractFunc, "setunion": stdlib.SetUnionFunc,
		"slice": stdlib.SliceFunc, "sort": stdlib.SortFunc, "values": stdlib.ValuesFunc, "zipmap": stdlib.ZipmapFunc,
		"length": fixed(length, cty.DynamicPseudoType), "index": fixed(index, cty.DynamicPseudoType, cty.DynamicPseudoType),
		"alltrue": fixed(allTrue, cty.List(cty.Bool)), "anytrue": fixed(anyTrue, cty.List(cty.Bool)),
		"coalesce": coalesce(),

		"csvdecode": stdlib.CSVDecodeFunc, "jsondecode": stdlib.JSONDecodeFunc, "jsonencode": stdlib.JSONEncodeFunc,
		"formatdate": stdlib.FormatDateFunc, "timeadd": stdlib.TimeAddFunc,
		"base64encode": transform(encodeBase64), "base64decode": fixed(decodeBase64, cty.String),
		"urlencode": transform(url.QueryEscape),
		"md5":       transform(func(s string) string { return fmt.Sprintf("%x", md5.Sum([]byte(s))) }),
		"sha1":      transform(func(s string) string { return fmt.Sprintf("%x", sha1.Sum([]byte(s))) }),
		"sha256":    transform(func(s string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(s))) }),

		"can": tryfunc.CanFunc, "try": tryfunc.TryFunc,
		"sensitive": stdlib.MakeToFunc(cty.DynamicPseudoType), "nonsensitive": stdlib.MakeToFunc(cty.DynamicPseudoType),
		"tobool": stdlib.MakeToFunc(cty.Bool), "tonumber": stdlib.MakeToFunc(cty.Number), "tostring": stdlib.MakeToFunc(cty.String),
		"tolist": stdlib.MakeToFunc(cty.List(cty.DynamicPseudoType)), "toset": stdlib.MakeToFunc(cty.Set(cty.DynamicPseudoType)),
		"tomap": stdlib.MakeToFunc(cty.Map(cty.DynamicPseudoType)),

		"file": r.fileFunction(func(text string) string { return text }), "filebase64": r.fileFunction(encodeBase64),
		"templatefile": fixed(func(args []cty.Value) (cty.Value, error) {
			return r.templateFile(args[0].AsString(), args[1], nesting+1)
		}, cty.String, cty.DynamicPseudoType),
	}
}

// fixed makes a function of so many parameters, which runs only on known values.
func fixed(run func(args []cty.Value) (cty.Value, error), params ...cty.Type) function.Function {
	spec := &function.Spec{
		Type: function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.DynamicVal, nil
			}
			return run(args)
		},
	}
	for i, t := range params {
		spec.Params = append(spec.Params, function.Parameter{Name: fmt.Sprint("argument ", i+1), Type: t})
	}
	return function.New(spec)
}

func transform(change func(string) string) function.Function {
	return fixed(func(args []cty.Value) (cty.Value, error) {
		return cty.StringVal(change(args[0].AsString())), nil
	}, cty.String)
}

func predicate(holds func(s, part string) bool) function.Function {
	return fixed(func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(holds(args[0].AsString(), args[1].AsString())), nil
	}, cty.String, cty.String)
}

// replace takes text between slashes as a pattern.
func replace(args []cty.Value) (cty.Value, error) {
	if old := args[1].AsString(); len(old) > 1 && old[0] == '/' && old[len(old)-1] == '/' {
		return stdlib.RegexReplace(args[0], cty.StringVal(old[1:len(old)-1]), args[2])
	}
	return stdlib.Replace(args[0], args[1], args[2])
}

func length(args []cty.Value) (cty.Value, error) {
	if args[0].CanIterateElements() {
		return cty.NumberIntVal(int64(args[0].LengthInt())), nil
	}
	return stdlib.Strlen(args[0])
}

func index(args []cty.Value) (cty.Value, error) {
	if args[0].CanIterateElements() {
		if i := slices.IndexFunc(args[0].AsValueSlice(), args[1].RawEquals); i >= 0 {
			return cty.NumberIntVal(int64(i)), nil
		}
	}
	return cty.NilVal, errors.New("the list does not hold that item")
}

func allTrue(args []cty.Value) (cty.Value, error) {
	return cty.BoolVal(!slices.ContainsFunc(args[0].AsValueSlice(), cty.False.RawEquals)), nil
}

func anyTrue(args []cty.Value) (cty.Value, error) {
	return cty.BoolVal(slices.ContainsFunc(args[0].AsValueSlice(), cty.True.RawEquals)), nil
}

// coalesce skips empty strings too, unlike the library's.
func coalesce() function.Function {
	return function.New(&function.Spec{
		VarParam: &function.Parameter{Name: "values", Type: cty.DynamicPseudoType, AllowNull: true, AllowDynamicType: true},
		Type:     function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			for _, arg := range args {
				if !arg.IsNull() && !arg.RawEquals(cty.StringVal("")) {
					return arg, nil
				}
			}
			return cty.NilVal, errors.New("every value is null or empty")
		},
	})
}

func encodeBase64(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func decodeBase64(args []cty.Value) (cty.Value, error) {
	text, err := base64.StdEncoding.DecodeString(args[0].AsString())
	return cty.StringVal(string(text)), err
}

func (r *Renderer) fileFunction(encode func(string) string) function.Function {
	return fixed(func(args []cty.Value) (cty.Value, error) {
		file, err := r.Read(args[0].AsString())
		if err != nil {
			return cty.NilVal, err
		}
		return cty.StringVal(encode(file.Text)), nil
	}, cty.String)
}

func (r *Renderer) templateFile(path string, values cty.Value, nesting int) (cty.Value, error) {
	if nesting > maxNesting {
		return cty.NilVal, fmt.Errorf("templates nest more than %d deep", maxNesting)
	}
	if !values.Type().IsObjectType() && !values.Type().IsMapType() {
		return cty.NilVal, errors.New("the values must be a table")
	}
	file, err := r.Read(path)
	if err != nil {
		return cty.NilVal, err
	}
	e := &expansion{output: output{template: file}}
	if root := e.parse(); e.failure == nil {
		e.body(root, &hcl.EvalContext{Variables: values.AsValueMap(), Functions: r.functions(nesting)})
	}
	if e.failure != nil {
		return cty.NilVal, fmt.Errorf("%s: %s", e.failure.Span, e.failure.Message)
	}
	return cty.StringVal(e.text.String()), nil
}
