package tffunc

import (
	"bytes"
	"compress/gzip"
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"hash"
	"regexp"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
	"github.com/zclconf/go-cty/cty/gocty"
)

func tooLong() error { return fmt.Errorf("the result would be more than %d MiB", MaxText>>20) }

// replace takes text between slashes as a pattern.
func replace(args []cty.Value) (cty.Value, error) {
	text, old, with := args[0].AsString(), args[1].AsString(), args[2].AsString()
	if len(old) < 2 || old[0] != '/' || old[len(old)-1] != '/' {
		if strings.Count(text, old)*len(with) > MaxText {
			return cty.NilVal, tooLong()
		}
		return cty.StringVal(strings.ReplaceAll(text, old, with)), nil
	}
	pattern, err := regexp.Compile(old[1 : len(old)-1])
	if err != nil {
		return cty.NilVal, err
	}
	if len(pattern.FindAllStringIndex(text, -1))*len(with) > MaxText {
		return cty.NilVal, tooLong()
	}
	return cty.StringVal(pattern.ReplaceAllString(text, with)), nil
}

func indent(args []cty.Value) (cty.Value, error) {
	var spaces uint16
	if err := gocty.FromCtyValue(args[0], &spaces); err != nil {
		return cty.NilVal, err
	}
	if int(spaces)*strings.Count(args[1].AsString(), "\n") > MaxText {
		return cty.NilVal, tooLong()
	}
	return stdlib.Indent(args[0], args[1])
}

// withSaneWidths keeps a verb such as %9999999999s from taking all memory.
func withSaneWidths(format function.Function) function.Function {
	const maxDigits = 5
	spec := specOf(func(args []cty.Value) (cty.Value, error) {
		for _, verb := range strings.Split(strings.ReplaceAll(args[0].AsString(), "%%", ""), "%")[1:] {
			flags := verb[:len(verb)-len(strings.TrimLeft(verb, "#+-. 0123456789"))]
			for digits := range strings.SplitSeq(strings.TrimLeft(flags, "#+- 0"), ".") {
				if len(digits) > maxDigits {
					return cty.NilVal, tooLong()
				}
			}
		}
		return format.Call(args)
	})
	spec.Params, spec.VarParam = format.Params(), format.VarParam()
	return function.New(spec)
}

func encodeBase64(text string) string { return base64.StdEncoding.EncodeToString([]byte(text)) }

func decodeBase64(args []cty.Value) (cty.Value, error) {
	text, err := base64.StdEncoding.DecodeString(args[0].AsString())
	return cty.StringVal(string(text)), err
}

func gzipBase64(args []cty.Value) (cty.Value, error) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(args[0].AsString()))
	err = errors.Join(err, w.Flush(), w.Close()) // Terraform flushes too, which shows in the bytes
	return cty.StringVal(encodeBase64(packed.String())), err
}

// digests returns the hashes, each of which has a twin that reads a file.
func digests() map[string]func(string) string {
	digest := func(start func() hash.Hash, encode func([]byte) string) func(string) string {
		return func(text string) string {
			h := start()
			h.Write([]byte(text))
			return encode(h.Sum(nil))
		}
	}
	inHex, inBase64 := hex.EncodeToString, base64.StdEncoding.EncodeToString
	return map[string]func(string) string{
		"md5": digest(md5.New, inHex), "sha1": digest(sha1.New, inHex),
		"sha256": digest(sha256.New, inHex), "sha512": digest(sha512.New, inHex),
		"base64sha256": digest(sha256.New, inBase64), "base64sha512": digest(sha512.New, inBase64),
	}
}

func uuidV5(args []cty.Value) (cty.Value, error) {
	space, named := map[string]uuid.UUID{
		"dns": uuid.NameSpaceDNS, "url": uuid.NameSpaceURL, "oid": uuid.NameSpaceOID, "x500": uuid.NameSpaceX500,
	}[args[0].AsString()]
	if !named {
		var err error
		if space, err = uuid.Parse(args[0].AsString()); err != nil {
			return cty.NilVal, errors.New("the namespace must be dns, url, oid, x500 or a UUID")
		}
	}
	return cty.StringVal(uuid.NewSHA1(space, []byte(args[1].AsString())).String()), nil
}

func compareTimes(args []cty.Value) (cty.Value, error) {
	a, errA := time.Parse(time.RFC3339, args[0].AsString())
	b, errB := time.Parse(time.RFC3339, args[1].AsString())
	return cty.NumberIntVal(int64(a.Compare(b))), errors.Join(errA, errB)
}
