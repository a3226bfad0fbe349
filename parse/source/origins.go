package source

import "cmp"

// Origins returns the places that f was made from, in the files that the user
// edits. A template may take in others, so they can lie in several.
func (f *File) Origins() []Span {
	if len(f.pieces) == 0 {
		return []Span{f.Span(0, Pos(len(f.Text))).Original()}
	}
	origins := make([]Span, 0, len(f.pieces))
	opened := map[*File]bool{}
	for _, p := range f.pieces {
		from := cmp.Or(p.From, f.template)
		origins = append(origins, from.Span(p.Start, p.End).Original())
		if p.Copied && from.template != nil && !opened[from] {
			opened[from] = true // it was rendered too, perhaps from files that the piece's two ends do not show
			origins = append(origins, from.Origins()...)
		}
	}
	return origins
}
