package check

import "github.com/vcl/vcl/parse/builtin"

func (*Bad) Type() builtin.Type            { return builtin.Invalid }
func (*StringLit) Type() builtin.Type      { return builtin.String }
func (*IntegerLit) Type() builtin.Type     { return builtin.Integer }
func (*FloatLit) Type() builtin.Type       { return builtin.Float }
func (*RTimeLit) Type() builtin.Type       { return builtin.RTime }
func (*BoolLit) Type() builtin.Type        { return builtin.Bool }
func (*IPLit) Type() builtin.Type          { return builtin.IP }
func (*RegexLit) Type() builtin.Type       { return builtin.Regex }
func (*Word) Type() builtin.Type           { return builtin.Word }
func (*Header) Type() builtin.Type         { return builtin.String }
func (*BackendRef) Type() builtin.Type     { return builtin.Backend }
func (*ACLRef) Type() builtin.Type         { return builtin.ACL }
func (*TableRef) Type() builtin.Type       { return builtin.Table }
func (*RateCounterRef) Type() builtin.Type { return builtin.RateCounter }
func (*PenaltyBoxRef) Type() builtin.Type  { return builtin.PenaltyBox }
func (*Concat) Type() builtin.Type         { return builtin.String }
func (*TimeOffset) Type() builtin.Type     { return builtin.Time }
func (*Not) Type() builtin.Type            { return builtin.Bool }
func (*Logical) Type() builtin.Type        { return builtin.Bool }
func (*Compare) Type() builtin.Type        { return builtin.Bool }
func (*Match) Type() builtin.Type          { return builtin.Bool }
func (*Choose) Type() builtin.Type         { return builtin.String }

func (e *Variable) Type() builtin.Type { return e.Def.Type }
func (e *LocalRef) Type() builtin.Type { return e.Local.Type }
func (e *Convert) Type() builtin.Type  { return e.To }
func (e *FuncCall) Type() builtin.Type { return e.Func.Result }
func (e *SubCall) Type() builtin.Type  { return e.Sub.Result }
