package script

import (
	"errors"
	"io/fs"
	"maps"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vcl/vcl/parse/project"
	"github.com/vcl/vcl/parse/source"
	"github.com/vcl/vcl/testrunner/internal/archive"
	"github.com/vcl/vcl/testrunner/internal/services"
	"github.com/vcl/vcl/testrunner/report"
)

// maxIncludes keeps files that include each other twice over from filling memory.
const maxIncludes = 1000

// A plan is a script that is ready to run: what it includes is in its place,
// and the commands of each loop are set apart.
type plan struct {
	*archive.Archive
	top *block
	// all holds the commands of every block.
	all []archive.Command
	// borrowed holds the included files that the script has no namesake of.
	borrowed []archive.File
	includes int
}

// A block is commands that run one after the other.
type block struct {
	commands []archive.Command
	// loops holds what follows each "each", by its index in commands.
	loops map[int]*loop
}

// A loop is the lines between "each" and "end".
type loop struct {
	rows []archive.Command
	body *block
}

// read refuses an unknown command before any has run, even on a line that a
// condition would skip.
func read(src *source.File, loader *services.Loader) (*plan, error) {
	script, err := archive.Read(src)
	if err != nil {
		return nil, err
	}
	p := &plan{Archive: script}
	if p.all, err = p.splice(script, nil, loader); err != nil {
		return nil, err
	}
	top, rest, err := nest(p.all, false)
	if err == nil && len(rest) > 0 {
		err = failAt(rest[0].Span, "this end has no each")
	}
	p.top = top
	return p, err
}

// splice returns an archive's commands, with those that it includes in their
// place. Including holds the files whose includes led to it.
func (p *plan) splice(a *archive.Archive, including []string, loader *services.Loader) ([]archive.Command, error) {
	including = append(including, filepath.Clean(a.Source.Name))
	known := slices.AppendSeq(slices.Clone(builtins), maps.Keys(commands()))
	var spliced []archive.Command
	for _, c := range a.Commands {
		if err := checkName(c, known); err != nil {
			return nil, err
		}
		if c.Name() != "include" {
			spliced = append(spliced, c)
			continue
		}
		included, err := p.include(c, including, loader)
		if err != nil {
			return nil, err
		}
		inner, err := p.splice(included, including, loader)
		if err != nil {
			return nil, err
		}
		for _, each := range inner {
			each.Conditions = c.Conditions + each.Conditions
			spliced = append(spliced, each)
		}
	}
	return spliced, nil
}

func (p *plan) include(c archive.Command, including []string, loader *services.Loader) (*archive.Archive, error) {
	if len(c.Words) != 2 || c.Negated || c.Words[1].Varies {
		return nil, failAt(c.Span, "include takes the name of one file, with no variable in it")
	}
	name := beside(c.Span.File, c.Words[1].Text)
	if p.includes++; p.includes > maxIncludes {
		return nil, failAt(c.Span, "the script includes more than %d files", maxIncludes)
	} else if slices.Contains(including, name) {
		return nil, failAt(c.Span, "the includes are a loop: %s -> %s", strings.Join(including, " -> "), name)
	}
	loader.Watch(name)
	src, err := project.Disk().Read(name)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, failAt(c.Words[1].Span, "there is no file %s", name).Helpf("give its path from this file's folder")
	} else if err != nil {
		return nil, failAt(c.Words[1].Span, "%v", err)
	}
	included, err := archive.Read(src)
	if err != nil {
		return nil, err
	}
	for _, f := range included.Files {
		if _, taken := p.file(f.Name); !taken {
			p.borrowed = append(p.borrowed, f)
		}
	}
	return included, nil
}

// beside returns the path that a name stands for in a file.
func beside(file *source.File, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(filepath.Dir(file.Name), name)
}

// files returns all that are put in the work folder.
func (p *plan) files() []archive.File { return slices.Concat(p.Files, p.borrowed) }

func (p *plan) file(name string) (archive.File, bool) {
	for _, f := range p.files() {
		if path.Clean(f.Name) == path.Clean(name) {
			return f, true
		}
	}
	return archive.File{}, false
}

// nest gathers commands into a block, up to an "end" that it leaves in rest.
func nest(commands []archive.Command, inLoop bool) (b *block, rest []archive.Command, err error) {
	b = &block{loops: map[int]*loop{}}
	for rest = commands; len(rest) > 0 && rest[0].Name() != "end"; {
		c := rest[0]
		switch rest = rest[1:]; {
		case c.Name() == "row":
			return nil, nil, failAt(c.Span, "a row must come right after each, or after another row")
		case inLoop && (c.Name() == "skip" || c.Name() == "stop"):
			return nil, nil, failAt(c.Span, "%s cannot stand between each and end", c.Name())
		case c.Name() == "each":
			if b.loops[len(b.commands)], rest, err = nestLoop(c, rest); err != nil {
				return nil, nil, err
			}
		}
		b.commands = append(b.commands, c)
	}
	return b, rest, nil
}

func nestLoop(each archive.Command, commands []archive.Command) (l *loop, rest []archive.Command, err error) {
	l = new(loop)
	for rest = commands; len(rest) > 0 && rest[0].Name() == "row"; rest = rest[1:] {
		l.rows = append(l.rows, rest[0])
	}
	if l.body, rest, err = nest(rest, true); err != nil {
		return nil, nil, err
	} else if len(rest) == 0 {
		return nil, nil, failAt(each.Span, "this each has no end").Helpf("write end on a line after its commands")
	} else if len(rest[0].Words) > 1 {
		return nil, nil, failAt(rest[0].Span, "end takes no arguments")
	}
	for _, c := range append(slices.Clip(l.rows), rest[0]) {
		// A condition on an include is handed down to all of its lines alike.
		if c.Negated || !strings.HasPrefix(each.Conditions, c.Conditions) {
			return nil, nil, failAt(c.Span, "%s can follow neither a condition nor !", c.Name())
		}
	}
	return l, rest[1:], nil
}

func checkName(c archive.Command, known []string) error {
	name := c.Words[0]
	if name.Varies || slices.Contains(known, name.Text) {
		return nil
	}
	f := unknown("command", name.Text, known)
	loneCondition := name.IsCondition() && len(c.Words) == 1
	if isPrefix := name.Text == "!" || loneCondition; isPrefix && !c.Negated {
		f = report.Failf("%s must be followed by a command", name.Text)
	} else if name.IsCondition() {
		f = report.Failf("a condition comes before the !").Helpf("write %s ! and then the command", name.Text)
	} else if rest, glued := strings.CutPrefix(name.Text, "!"); glued && rest != "" {
		f = report.Failf("! must stand alone, before a command").Helpf("write ! %s", rest)
	}
	f.Span = name.Span
	return f
}

// cmdStructure is the commands that shape a plan, and so are gone before it
// runs, unless a variable held the name.
func (s *session) cmdStructure(c call) error {
	return report.Failf("%s must be written out, and cannot come from a variable", c.name)
}
