// Package tffunc holds those of Terraform's functions that need no provider,
// clock or network. Templates and .tf files share it.
//
// The functions that evaluate expressions of their own, templatefile and
// templatestring, are left to the caller.
package tffunc

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	yaml "github.com/zclconf/go-cty-yaml"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"

	"github.com/vcl/vcl/parse/source"
)

// MaxText is the size past which no function makes a string.
const MaxText = 32 << 20

// Files serves the functions that read files.
type Files struct {
	Read func(path string) (*source.File, error)
	// List serves fileset, which is left out if it is nil.
	List func(dir string) ([]fs.DirEntry, error)
}

// A Library holds functions by name.
type Library map[string]function.Function

// New returns the functions.
func New(files Files) Library {
	anything, text, number := cty.DynamicPseudoType, cty.String, cty.Number
	library := Library{
		"abs": stdlib.AbsoluteFunc, "ceil": stdlib.CeilFunc, "floor": stdlib.FloorFunc, "log": stdlib.LogFunc,
		"max": stdlib.MaxFunc, "min": stdlib.MinFunc, "parseint": stdlib.ParseIntFunc, "pow": stdlib.PowFunc,
		"signum": stdlib.SignumFunc, "sum": Fixed(sum, anything),

		"chomp": stdlib.ChompFunc, "join": stdlib.JoinFunc, "lower": stdlib.LowerFunc, "regex": stdlib.RegexFunc,
		"regexall": stdlib.RegexAllFunc, "split": stdlib.SplitFunc, "strrev": stdlib.ReverseFunc,
		"substr": stdlib.SubstrFunc, "title": stdlib.TitleFunc, "trim": stdlib.TrimFunc,
		"trimprefix": stdlib.TrimPrefixFunc, "trimspace": stdlib.TrimSpaceFunc, "trimsuffix": stdlib.TrimSuffixFunc,
		"upper": stdlib.UpperFunc, "replace": Fixed(replace, text, text, text), "indent": Fixed(indent, number, text),
		"format": withSaneWidths(stdlib.FormatFunc), "formatlist": withSaneWidths(stdlib.FormatListFunc),
		"startswith": predicate(strings.HasPrefix), "endswith": predicate(strings.HasSuffix),
		"strcontains": predicate(strings.Contains), "basename": transform(path.Base), "dirname": transform(path.Dir),

		"chunklist": stdlib.ChunklistFunc, "coalescelist": stdlib.CoalesceListFunc, "compact": stdlib.CompactFunc,
		"concat": stdlib.ConcatFunc, "contains": stdlib.ContainsFunc, "distinct": stdlib.DistinctFunc,
		"element": stdlib.ElementFunc, "flatten": stdlib.FlattenFunc, "keys": stdlib.KeysFunc,
		"merge": stdlib.MergeFunc, "range": stdlib.RangeFunc, "reverse": stdlib.ReverseListFunc,
		"setintersection": stdlib.SetIntersectionFunc, "setsubtract": stdlib.SetSubtractFunc,
		"setunion": stdlib.SetUnionFunc, "setproduct": variadic(setProduct), "slice": stdlib.SliceFunc,
		"sort": stdlib.SortFunc, "values": stdlib.ValuesFunc, "zipmap": stdlib.ZipmapFunc,
		"length": Fixed(length, anything), "index": Fixed(index, anything, anything), "one": Fixed(one, anything),
		"alltrue": Fixed(allTrue, cty.List(cty.Bool)), "anytrue": Fixed(anyTrue, cty.List(cty.Bool)),
		"coalesce": variadic(coalesce), "lookup": variadic(lookup),
		"transpose": Fixed(transpose, cty.Map(cty.List(text))),
		"matchkeys": Fixed(matchKeys, cty.List(anything), cty.List(text), cty.List(text)),
		// Terraform dropped these two in 0.15. Services of that age still use them.
		"list": variadic(listOf), "map": variadic(mapOf),

		"csvdecode": stdlib.CSVDecodeFunc, "jsondecode": stdlib.JSONDecodeFunc, "jsonencode": stdlib.JSONEncodeFunc,
		"yamldecode": yaml.YAMLDecodeFunc, "yamlencode": yaml.YAMLEncodeFunc,
		"formatdate": stdlib.FormatDateFunc, "timeadd": stdlib.TimeAddFunc, "timecmp": Fixed(compareTimes, text, text),
		"base64encode": transform(encodeBase64), "base64decode": Fixed(decodeBase64, text),
		"base64gzip": Fixed(gzipBase64, text), "urlencode": transform(url.QueryEscape),
		"uuidv5": Fixed(uuidV5, text, text),

		"cidrhost": Fixed(cidrHost, text, number), "cidrnetmask": Fixed(cidrNetmask, text),
		"cidrsubnet": Fixed(cidrSubnet, text, number, number), "cidrsubnets": variadic(cidrSubnets),

		"can": tryfunc.CanFunc, "try": tryfunc.TryFunc,
		"sensitive": stdlib.MakeToFunc(anything), "nonsensitive": stdlib.MakeToFunc(anything),
		"tobool": stdlib.MakeToFunc(cty.Bool), "tonumber": stdlib.MakeToFunc(number),
		"tostring": stdlib.MakeToFunc(text), "tolist": stdlib.MakeToFunc(cty.List(anything)),
		"toset": stdlib.MakeToFunc(cty.Set(anything)), "tomap": stdlib.MakeToFunc(cty.Map(anything)),

		"file": files.reader(func(text string) string { return text }), "filebase64": files.reader(encodeBase64),
		"fileexists": Fixed(files.exists, text),
	}
	for name, digest := range digests() {
		library[name], library["file"+name] = transform(digest), files.reader(digest)
	}
	if files.List != nil {
		library["fileset"] = Fixed(files.matching, text, text)
	}
	return library
}

// An Implementation is given arguments that are wholly known.
type Implementation func(args []cty.Value) (cty.Value, error)

// Fixed makes a function of so many parameters, none of which may be null.
func Fixed(run Implementation, params ...cty.Type) function.Function {
	spec := specOf(run)
	for i, t := range params {
		spec.Params = append(spec.Params, function.Parameter{Name: fmt.Sprint("argument ", i+1), Type: t})
	}
	return function.New(spec)
}

// variadic makes a function that checks its own arguments.
func variadic(run Implementation) function.Function {
	spec := specOf(run)
	spec.VarParam = &function.Parameter{
		Name: "values", Type: cty.DynamicPseudoType, AllowNull: true, AllowDynamicType: true,
	}
	return function.New(spec)
}

func specOf(run Implementation) *function.Spec {
	return &function.Spec{
		Type: function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.DynamicVal, nil
			}
			return run(args)
		},
	}
}

func transform(change func(string) string) function.Function {
	return Fixed(func(args []cty.Value) (cty.Value, error) {
		return cty.StringVal(change(args[0].AsString())), nil
	}, cty.String)
}

func predicate(holds func(s, part string) bool) function.Function {
	return Fixed(func(args []cty.Value) (cty.Value, error) {
		return cty.BoolVal(holds(args[0].AsString(), args[1].AsString())), nil
	}, cty.String, cty.String)
}
