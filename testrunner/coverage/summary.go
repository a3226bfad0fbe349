package coverage

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/vcl/vcl/localserve/trace"
	"github.com/vcl/vcl/parse/builtin"
	"github.com/vcl/vcl/parse/diag"
)

// A Summary is a profile's totals.
type Summary struct {
	Statements Ratio         `json:"statements"`
	Branches   Ratio         `json:"branches"`
	Files      []FileSummary `json:"files"`
	States     []StateCounts `json:"states"`
}

// A FileSummary is one file's totals.
type FileSummary struct {
	File       string `json:"file"`
	Statements Ratio  `json:"statements"`
	Branches   Ratio  `json:"branches"`
	// Missed holds the lines with a statement that never ran, such as "4, 9-12".
	Missed string `json:"missed"`
}

// A Ratio is how many of something were reached.
type Ratio struct {
	Covered int `json:"covered"`
	Total   int `json:"total"`
}

// Percent returns the share that was reached, which is 100 of nothing.
func (r Ratio) Percent() float64 {
	if r.Total == 0 {
		return 100
	}
	return float64(100*r.Covered) / float64(r.Total)
}

// String rounds down, so that 100% means all.
func (r Ratio) String() string {
	return fmt.Sprintf("%.1f%% (%d/%d)", math.Floor(r.Percent()*10+1e-9)/10, r.Covered, r.Total)
}

func (r *Ratio) count(runs int) { r.add(Ratio{min(runs, 1), 1}) }

func (r *Ratio) add(other Ratio) {
	r.Covered += other.Covered
	r.Total += other.Total
}

// StateCounts says how often a state ran on each kind of node.
type StateCounts struct {
	State string `json:"state"`
	// Delivery and Fetch count runs on the nodes of an edge POP,
	// and Shield those on any node of a shield POP.
	Delivery int `json:"deliveryNode"`
	Fetch    int `json:"fetchNode"`
	Shield   int `json:"shield"`

	handedOff bool // whether it can run on a fetch node at all
}

func (c *StateCounts) add(at trace.Place) {
	switch {
	case at.Shield:
		c.Shield++
	case at.Role == builtin.FetchNode:
		c.Fetch++
	default:
		c.Delivery++
	}
}

// cells returns the counts as a table shows them, with a dash for what cannot be.
func (c StateCounts) cells() []string {
	fetch := "-"
	if c.handedOff {
		fetch = strconv.Itoa(c.Fetch)
	}
	return []string{c.State, strconv.Itoa(c.Delivery), fetch, strconv.Itoa(c.Shield)}
}

// Summary returns the totals so far.
func (p *Profile) Summary() *Summary {
	p.mu.Lock()
	defer p.mu.Unlock()
	sum := &Summary{Files: []FileSummary{}}
	for _, f := range p.sortedFiles() {
		one := f.summary()
		sum.Statements.add(one.Statements)
		sum.Branches.add(one.Branches)
		sum.Files = append(sum.Files, one)
	}
	for state := range builtin.Everywhere.States() {
		counts := p.states[state]
		counts.State, counts.handedOff = state.Sub(), state.Node()&builtin.FetchNode != 0
		sum.States = append(sum.States, counts)
	}
	return sum
}

func (f *file) summary() FileSummary {
	sum := FileSummary{File: f.name}
	var missed []string
	gapStart := 0 // where the lines that have all been missed began
	for _, line := range f.lines() {
		whole := true
		for _, s := range line {
			whole = whole && s.runs > 0
			sum.Statements.count(s.runs)
			for _, taken := range s.arms {
				sum.Branches.count(taken)
			}
		}
		switch n := line[0].line; {
		case whole:
			gapStart = 0
		case gapStart == 0:
			gapStart, missed = n, append(missed, strconv.Itoa(n))
		default:
			missed[len(missed)-1] = fmt.Sprintf("%d-%d", gapStart, n)
		}
	}
	sum.Missed = strings.Join(missed, ", ")
	return sum
}

// WriteText writes the summary as two tables, of files and of states.
func (s *Summary) WriteText(w io.Writer) error {
	var out strings.Builder
	table := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
	fmt.Fprint(table, "file\tstatements\tbranches\tlines missed\n")
	for _, f := range s.Files {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", diag.Printable(f.File), f.Statements, f.Branches, firstFew(f.Missed))
	}
	fmt.Fprintf(table, "total\t%s\t%s\t\n\n", s.Statements, s.Branches)
	fmt.Fprint(table, "state\tdelivery node\tfetch node\tshield\n")
	for _, state := range s.States {
		fmt.Fprintln(table, strings.Join(state.cells(), "\t"))
	}
	_ = table.Flush() // a Builder takes everything
	for line := range strings.Lines(out.String()) {
		if _, err := fmt.Fprintln(w, strings.TrimRight(line, " \n")); err != nil {
			return err
		}
	}
	return nil
}

func firstFew(list string) string {
	const most = 8
	items := strings.SplitN(list, ", ", most+1)
	if len(items) > most {
		items[most] = "..."
	}
	return strings.Join(items, ", ")
}
