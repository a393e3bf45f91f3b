package netfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

// Which two columns of a table are the ends of its edges.

const nodeWords = `(id|node|nodes|nodeid|nid|vertex|patch|site|name|label|pop|population)?`

var (
	sourceName = regexp.MustCompile(`^` + nodeWords + `(source|src|from|origin|start|sender|tail)` + nodeWords + `$`)
	targetName = regexp.MustCompile(`^` + nodeWords + `(target|tgt|dst|dest|destination|to|end|sink|receiver|head)` + nodeWords + `$`)
	// pairedName matches headings such as ID1 and ID2, or V1 and V2, which could also be labels.
	pairedName = regexp.MustCompile(`^(id|node|vertex|patch|site|pop|population|var|v|x|n|column)?(1|2|a|b|i|j|u|v)$`)
	partner    = map[string]string{"1": "2", "a": "b", "i": "j", "u": "v"}
)

// endColumns returns the columns of an edge's two ends, if the row is a header that names them.
func endColumns(header tabular.Row, rest []tabular.Row) (from, to int, ok bool) {
	names := make([]string, len(header.Cells))
	for i, cell := range header.Cells {
		names[i] = tabular.Name(cell)
	}
	if from, to = slices.IndexFunc(names, sourceName.MatchString), slices.IndexFunc(names, targetName.MatchString); from >= 0 && to >= 0 {
		return from, to, !mentioned(header.Cells[from], rest) && !mentioned(header.Cells[to], rest)
	}
	from = slices.IndexFunc(names, func(name string) bool { return name != "" })
	if from < 0 || from+1 >= len(names) || len(rest) == 0 {
		return 0, 0, false
	}
	a, b := pairedName.FindStringSubmatch(names[from]), pairedName.FindStringSubmatch(names[from+1])
	if a == nil || b == nil || a[1] != b[1] || partner[a[2]] != b[2] || tabular.IsNumber(names[from]) || len(names) > from+3 && names[from+2] == a[1]+"3" {
		return 0, 0, false
	}
	// They are labels if the file has them again, or others like them.
	alike := func(r tabular.Row) bool {
		name := tabular.Name(r.Cell(from))
		return !tabular.IsNumber(name) && (a[1] != "" && strings.HasPrefix(name, a[1]) && len(name) <= len(a[1])+3 || a[1] == "" && len(name) == 1)
	}
	isData := mentioned(header.Cells[from], rest) || mentioned(header.Cells[from+1], rest) || slices.ContainsFunc(rest, alike) || tabular.IsNumber(header.Cell(from+2))
	return from, from + 1, !isData
}

var rowNumberName = regexp.MustCompile(`^(|id|fid|oid|objectid|index|idx|no|nr|row|rowid|unnamed0|(edge|link|arc)(id|no)?)$`)

// edgeReadings proposes each pair of columns, in each layout.
func (l *listing) edgeReadings(t *tabular.Table, layouts []*layout) (all []reading, err error) {
	if err := l.findAll(layouts, l.Source, l.Target); err != nil {
		return nil, err
	}
	for _, y := range layouts {
		for _, pair := range l.endPairs(y) {
			from, to := pair[0], pair[1]
			columns, header := y.describe(from, to)
			evidence, doubt := l.weighEnds(y, from, to)
			all = append(all, reading{
				evidence: evidence + l.weighHeader(y, layouts[len(layouts)-1], from, to),
				what:     "edges between " + columns, options: fmt.Sprintf("format: edge-list, source: %d, target: %d, %s", from+1, to+1, header),
				read: func() error {
					if doubt != "" && l.Source+l.Target+l.Format == "" && len(y.columns) > 2 {
						return l.errorf(y.body[0].Line, "this does not look like edges between %s, since %s; "+
							"set source and target to the columns of the ends, or coordinates to those of a position", columns, doubt)
					} else if doubt != "" {
						l.note("%s; check that this is an edge list", doubt)
					}
					return l.readEdgeList(t, y, from, to)
				},
			})
		}
	}
	return all, nil
}

// endPairs returns those that the options and the headings leave open.
func (l *listing) endPairs(y *layout) (pairs [][2]int) {
	source, target, weight := y.find(l.Source), y.find(l.Target), y.find(l.Weight)
	switch {
	case l.Source != "" && source < 0 || l.Target != "" && target < 0:
		return nil
	case source >= 0 && target >= 0:
		return [][2]int{{source, target}}
	}
	if from, to, ok := y.statedEnds(); ok && source < 0 && target < 0 {
		return [][2]int{{from, to}}
	}
	for to := range max(2, len(y.columns)) {
		for from := range to {
			switch {
			case (from == weight || to == weight) && len(y.columns) > 2:
			case from == target || to == source:
				pairs = append(pairs, [2]int{to, from})
			case source < 0 && target < 0 || from == source || to == target:
				pairs = append(pairs, [2]int{from, to})
			}
		}
	}
	return pairs
}

// statedEnds returns the columns that are headed as a source and a target.
func (y *layout) statedEnds() (from, to int, ok bool) {
	if y.header == nil {
		return 0, 0, false
	}
	from, to, ok = endColumns(*y.header, y.body)
	return from, to, ok && (y.header.Line == 0 || sourceName.MatchString(tabular.Name(y.heading(from))))
}

// weighEnds returns the evidence that two columns are ends, and any reason to doubt the network that they give.
func (l *listing) weighEnds(y *layout, from, to int) (evidence float64, doubt string) {
	const (
		first, adjacent, akin = 4, 2, 4 // by custom the ends come first, side by side, and under like headings
		sharing               = 10      // for columns with the same values. Words are not shared by chance, so any count in full.
		unlike, unfit         = 4, 8    // for words beside numbers; for a column of measurements or of row numbers
	)
	if _, _, ok := y.statedEnds(); ok || l.Source != "" && l.Target != "" {
		return stated, ""
	} else if max(from, to) >= len(y.columns) {
		return first, ""
	}
	from, to = min(from, to), max(from, to)
	a, b := &y.columns[from], &y.columns[to]
	common, flaws := shared(a, b), y.flaws(from, to)
	// Along a path or a ring both ends count up. Otherwise a column that does is likely to number the rows.
	chain := a.counts() && b.counts() && common > 0
	if to == from+1 {
		// Custom cannot decide against two later columns that make a flawless network of their own.
		flawless := from > 1 && common >= 1.0/3 && flaws.weight() == 0
		if evidence += adjacent; flawless || !slices.ContainsFunc(y.columns[:from], func(p profile) bool { return !y.numbersRows(&p) }) {
			evidence += first
		}
	}
	if y.header != nil {
		if i, j, paired := endColumns(*y.header, y.body); paired && i == from && j == to || kindred(a.heading, b.heading) {
			evidence += akin
		} else if next := tabular.Name(y.heading(to + 1)); to == from+1 && (weightNames[next] || distanceName.MatchString(next)) {
			evidence += adjacent // the ends stand before their weight
		}
	}
	// A star's hub is all of one column, as is a kind of relation that stands between two ends.
	star := min(len(a.values), len(b.values)) == 1 && len(y.full) > 1 && flaws.repeats == 0 && to == 1 &&
		(len(y.columns) == 2 || !a.words() || shared(a, &y.columns[2]) == 0)
	switch {
	case a.numeric() && b.numeric() && min(a.low, b.low) == 0 && max(a.high, b.high) == 1 && len(y.full) > 2: // cells of a matrix
	case a.words() && b.words() && common > 0:
		evidence += sharing * (1 + common/2)
	case star, a.words() && b.words() && common == 0 && to > 1 && numberedAlike(a, b):
		evidence += sharing / 2
	case a.words() != b.words() && common == 0:
		evidence, doubt = evidence-unlike, "one end would always be a word and the other a number"
	default:
		evidence += sharing * common
	}
	for _, p := range []*profile{a, b} {
		name := tabular.Name(p.heading)
		switch {
		case p.fractions > 0 && p.numeric():
			evidence, doubt = evidence-unfit, "the labels would be fractions"
		case y.header != nil && (weightNames[name] && len(name) > 1 || strings.Contains(name, "dist") && p.numeric()):
			evidence -= unfit
		case y.ownHeader() && rowNumberName.MatchString(name) && p.unique() && len(y.columns) > 2:
			evidence -= unfit
		case p.counts() && !chain && len(a.values) > 1, p.unique() && common == 0 && p.filled > 4 && min(len(a.values), len(b.values)) > 1:
			evidence -= clearly
		}
		if p.filled < len(y.full) && to > 1 {
			evidence -= unlike
		}
	}
	// A matrix with a damaged cell or one column too many is still about square, and full of zeros.
	if about := len(y.full) - len(y.columns); len(y.columns) > 2 && about >= -2 && about <= 2 && len(y.full) > 2 && a.numbers > 0 &&
		zeroShare(y.full) >= 0.25 && y.columns[2].values["0"] && (len(y.columns) > 3 || flaws.weight() > 0) {
		doubt = "its labels would be the cells of what looks like a damaged matrix"
	}
	if y.header == nil && len(y.columns) == 3 && to == 1 && 2*y.zeros(2) > len(y.full) { // most weights would be zero
		evidence -= unfit
	}
	if flaws.apart {
		evidence, doubt = evidence-unlike, "no two edges would have a node in common"
	}
	return evidence - flaws.weight(), doubt
}

// numbersRows reports whether a column could be an id, so that the ends may come after it.
func (y *layout) numbersRows(p *profile) bool {
	if y.ownHeader() && rowNumberName.MatchString(tabular.Name(p.heading)) {
		return p.unique()
	}
	if !p.counts() || len(y.columns) < 2 || shared(&y.columns[0], &y.columns[1]) == 0 || y.flaws(0, 1).loops > 0 {
		return p.counts()
	}
	// The first two columns would do as ends. They are if both count, as along a path, or if this does not begin as rows do.
	return !y.columns[1].counts() && (!p.numeric() || p.low <= 1)
}

// flaws is what edge lists seldom have: the shares of self-loops and of repeated edges, and whether every edge lies apart.
type flaws struct {
	loops, repeats float64
	apart          bool
}

func (y *layout) flaws(from, to int) (f flaws) {
	const mostRows = 5000
	rows, pairs, nodes := y.full[:min(len(y.full), mostRows)], map[[2]string]bool{}, map[string]bool{}
	for _, row := range rows {
		pair := [2]string{row.Cell(from), row.Cell(to)}
		if pair[0] == pair[1] {
			f.loops += 1 / float64(len(rows))
		} else if pairs[pair] {
			f.repeats += 1 / float64(len(rows))
		}
		pairs[pair], nodes[pair[0]], nodes[pair[1]] = true, true, true
	}
	f.apart = len(rows) > 2 && len(nodes) == 2*len(rows) && len(rows) == len(y.full)
	return f
}

func (f flaws) weight() (w float64) {
	const anyLoop, allLoops, allRepeats = 2, 10, 6 // records of contacts repeat their edges, so that counts for less
	if f.loops > 0 {
		w = anyLoop + allLoops*f.loops
	}
	return w + allRepeats*f.repeats
}

// weighHeader returns the evidence that the first row is what a layout takes it for. It is judged in
// headed, the layout that sets it apart, and counts against the layout that it does not favour.
func (l *listing) weighHeader(y, headed *layout, from, to int) float64 {
	if l.Header != nil || !headed.ownHeader() {
		return 0
	}
	evidence := headed.headerEvidence(from, to)
	if y.ownHeader() {
		return min(0, evidence)
	}
	return min(0, -evidence)
}

func (y *layout) headerEvidence(from, to int) float64 {
	const sure, likely = 40, 2 * clearly
	a, b := y.heading(from), y.heading(to)
	_, _, named := endColumns(*y.header, y.body)
	if named || y.heading(0) == "" {
		return sure
	} else if max(from, to) >= len(y.columns) {
		return -sure
	}
	ends := []*profile{&y.columns[from], &y.columns[to]}
	recurs := func(word string) bool {
		return slices.ContainsFunc(y.columns, func(p profile) bool { return p.values[word] })
	}
	// pandas writes 0, 1, 2 over columns that have no names.
	numbered := y.heading(0) == "0" && counting(y.header.Cells) && len(y.header.Cells) == len(y.columns)
	switch {
	case numbered && !ends[0].numeric() && ends[0].numbers == 0:
		return sure
	case numbered && len(y.columns) > 2 && y.columns[2].fractions == len(y.full) && len(y.full) > clearly:
		return 0
	case slices.ContainsFunc(y.header.Cells, tabular.IsNumber) && (tabular.IsNumber(a) || tabular.IsNumber(b) || !y.wordsAboveNumbers()):
		return -sure
	case y.wordsAboveNumbers() && !recurs(y.heading(0)) && !recurs(y.heading(1)):
		return sure
	case slices.ContainsFunc(y.header.Cells, recurs):
		return -sure
	}
	// The first line would be a component of its own. Its words may look like the labels, or unlike any.
	shapes, lengths := map[string]bool{}, map[int]bool{}
	for _, p := range ends {
		for label := range p.values {
			shapes[shape(label)], lengths[len(label)] = true, true
		}
	}
	switch alike := shapes[shape(a)] && shapes[shape(b)]; {
	case alike && (strings.Contains(shape(a), "9") && strings.Contains(shape(b), "9") || len(lengths) == 1 && lengths[len(a)] && lengths[len(b)]):
		return -likely
	case len(y.full) > clearly && (!alike && len(shapes) == 1 || !shapes[shape(a)] && !shapes[shape(b)] && len(shapes) == 2), kindred(a, b) && !alike:
		return likely
	case len(y.full) < 2 || y.flaws(from, to).apart:
		return -likely
	}
	return 0
}
