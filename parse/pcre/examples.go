package pcre

import (
	"slices"
	"strings"
)

// Examples returns up to limit texts that the pattern matches, the plainest
// first. Each of the others changes one choice: it takes another alternative,
// fills in an optional part, repeats a part, or takes another end of a class.
// So `^/(css|js)/\w+` gives /css/a, /js/a, /css/aa and a few more.
func (p *Pattern) Examples(limit int) []string {
	re, err := p.Compile()
	if err != nil {
		return nil
	}
	whole := parser{syntax: syntax{text: p.text}, stock: new(stock)}
	whole.parse()
	w := exampleWriter{groups: whole.groups}
	samples := w.samples(whole.groups[0])
	slices.SortStableFunc(samples[1:], func(a, b sample) int { return a.oddity - b.oddity })
	var examples []string
	fuel := maxExamplesFuel
	matches := func(text string) bool {
		given := min(fuel, maxFuel)
		m, left := re.searchWith(given, text, 0)
		if fuel -= given - max(left, 0); m != nil {
			m.release()
		}
		return m != nil
	}
	for _, s := range samples {
		// Anchors and lookarounds write nothing, and may want a neighbour.
		for _, text := range [...]string{s.text, s.text + "a", "a" + s.text, s.text + " ", "/" + s.text} {
			if matches(text) {
				if !slices.Contains(examples, text) {
					examples = append(examples, text)
				}
				break
			}
		}
		if len(examples) >= limit || fuel == 0 {
			break
		}
	}
	return examples
}

// A sample is a text for a part of a pattern. Its oddity says how far it strays from the plainest.
type sample struct {
	text   string
	oddity int
}

const (
	otherAlternative = iota
	otherCount
	otherByte
)

// These bound the work that a pattern can ask for.
const (
	maxSamples     = 2048
	maxSampleBytes = 8192
	maxSampleDepth = 64
	maxSampleNodes = 1 << 16
	// maxExamplesFuel is shared by all the matches that try the samples.
	maxExamplesFuel = 5 * maxFuel
)

type exampleWriter struct {
	groups         []*node
	depth, visited int
}

// samples returns texts for n, of which there is always a first.
func (w *exampleWriter) samples(n *node) []sample {
	w.depth++
	defer func() { w.depth-- }()
	if w.visited++; w.depth > maxSampleDepth || w.visited > maxSampleNodes {
		return []sample{{}}
	}
	switch n.kind {
	case literal:
		if n.fold {
			return []sample{{text: string(n.text)}, {strings.ToUpper(string(n.text)), otherByte}}
		}
		return []sample{{text: string(n.text)}}
	case oneOf:
		return setSamples(n.set)
	case sequence, capture, atomic:
		return w.sequence(n.subs)
	case alternatives:
		return w.either(n.subs)
	case conditional:
		return w.either(n.subs[1:])
	case repeat:
		return w.repeated(n)
	case backreference, call:
		return w.samples(w.groups[n.groups[0]])[:1]
	case lookahead, lookbehind:
		if !n.negated {
			return []sample{{}, {text: w.sequence(n.subs)[0].text}}
		}
	}
	return []sample{{}}
}

func (w *exampleWriter) sequence(nodes []*node) []sample {
	parts, plain := make([][]sample, len(nodes)), ""
	for i, n := range nodes {
		if parts[i] = w.samples(n); len(plain) > maxSampleBytes {
			return []sample{{}}
		}
		if n.kind == oneOf && n.set.has('.') && n.set.has('a') && n.set.has('/') {
			parts[i] = slices.Insert(parts[i], 0, sample{text: "."}) // a lone dot is mostly meant as one
		}
		plain += parts[i][0].text
	}
	all, start := []sample{{text: plain}}, 0
	for _, part := range parts {
		end := start + len(part[0].text)
		for _, other := range part[1:min(len(part), 1+maxSamples-len(all))] {
			all = append(all, sample{plain[:start] + other.text + plain[end:], other.oddity})
		}
		start = end
	}
	return all
}

func (w *exampleWriter) either(branches []*node) []sample {
	var plain, others []sample
	for _, branch := range branches {
		samples := w.samples(branch)
		plain, others = append(plain, samples[0]), append(others, samples[1:]...)
	}
	if len(plain) == 0 {
		return []sample{{}}
	}
	if i := slices.Index(plain, sample{}); i > 0 { // as in (&|$)
		plain[0], plain[i] = plain[i], plain[0]
	}
	all := append(plain, others...)
	return all[:min(len(all), maxSamples)]
}

func (w *exampleWriter) repeated(n *node) []sample {
	once := w.samples(n.subs[0])
	times := func(count int) string {
		return strings.Repeat(once[0].text, min(count, maxSampleBytes/max(len(once[0].text), 1)))
	}
	all := []sample{{text: times(n.min)}}
	if n.max == 0 {
		return all
	}
	for i, s := range once {
		if n.min == 0 {
			s.oddity = max(s.oddity, otherCount)
		}
		if i > 0 || n.min == 0 {
			all = append(all, sample{times(max(n.min-1, 0)) + s.text, s.oddity})
		}
	}
	if more := max(n.min+1, 2); n.max >= more {
		all = append(all, sample{times(more), otherCount})
		if n.max > more && n.max < unbounded {
			all = append(all, sample{times(n.max), otherByte})
		}
	}
	return all[:min(len(all), maxSamples)]
}

// setSamples takes one byte of each sort that a class has, those that read best first.
func setSamples(set *byteSet) []sample {
	var all []sample
	for _, sort := range [...]string{
		"abcdefghijklmnopqrstuvwxyz", "1234567890", "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
		"-", "_", ".", "/", "?", "&", "=", ",;:", " \t", "%+~!$*()@[]{}<>|^`'\"\\#",
	} {
		if i := strings.IndexFunc(sort, func(r rune) bool { return set.has(byte(r)) }); i >= 0 {
			all = append(all, sample{sort[i : i+1], otherByte})
		}
	}
	for b := 0; len(all) == 0; b++ {
		if set.has(byte(b)) || b == 255 {
			all = append(all, sample{text: string([]byte{byte(b)})})
		}
	}
	all[0].oddity = otherAlternative
	return all
}
