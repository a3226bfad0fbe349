package coverage

import (
	"bufio"
	"fmt"
	"io"
	"path/filepath"
	"strconv"

	"github.com/vcl/vcl/parse/diag"
)

// WriteLCOV writes the counts of lines and branches as an LCOV tracefile.
func (p *Profile) WriteLCOV(w io.Writer) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	out := bufio.NewWriter(w)
	for _, f := range p.sortedFiles() {
		fmt.Fprintf(out, "TN:\nSF:%s\n", diag.Printable(filepath.ToSlash(f.name)))
		lines := f.lines()
		var reached, branches Ratio
		for _, line := range lines {
			for block, s := range line {
				for arm, taken := range s.arms {
					count := strconv.Itoa(taken)
					if s.runs == 0 {
						count = "-" // the format's word for a test that was never made
					}
					fmt.Fprintf(out, "BRDA:%d,%d,%d,%s\n", s.line, block, arm, count)
					branches.count(taken)
				}
			}
		}
		fmt.Fprintf(out, "BRF:%d\nBRH:%d\n", branches.Total, branches.Covered)
		for _, line := range lines {
			fmt.Fprintf(out, "DA:%d,%d\n", line[0].line, line[0].runs)
			reached.count(line[0].runs)
		}
		fmt.Fprintf(out, "LF:%d\nLH:%d\nend_of_record\n", reached.Total, reached.Covered)
	}
	return out.Flush()
}
