package netfile

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

var (
	konectHeader = regexp.MustCompile(`^%\s*(sym|asym|bip)\s+(\w+)`)
	snapHeader   = regexp.MustCompile(`(?im)^[#%]\s*directed\b`)
	dictEntry    = regexp.MustCompile(`['"]([^'"]+)['"]\s*:\s*(?:np\.\w+\()?['"]?([^,}'")]*)`)
)

func (l *listing) readEdgeList(t *tabular.Table, y *layout, from, to int) error {
	l.Format = "edge-list"
	if err := l.checkEnds(y, from, to); err != nil {
		return err
	}
	comments := strings.Join(t.Comments, "\n")
	konect := append(konectHeader.FindStringSubmatch(comments), "", "", "")
	directed := konect[1] == "asym" || snapHeader.MatchString(comments) && !strings.Contains(strings.ToLower(comments), "undirected")
	l.layOutColumns(y, from, to, len(y.body)+t.LinesLeft())
	kind := slices.IndexFunc(l.columns, func(c column) bool { return tabular.Name(c.name) == "type" }) // as Gephi has
	if len(l.columns) > 0 && y.header == nil {
		l.columns[0].stated = strings.Contains(konect[2], "weighted") && konect[2] != "unweighted"
	}
	lone, positional, widths := 0, len(l.columns), widthCheck{}
	for row, err := range t.From(y.body) {
		a, b := row.Cell(from), row.Cell(to)
		switch {
		case err != nil:
			return err
		case y.header != nil && slices.Equal(row.Cells, y.header.Cells) && y.heading(0) != "0": // where files were joined
			continue
		case y.ownHeader() && len(row.Cells) > len(y.header.Cells):
			return l.errorf(row.Line, "this row has %d fields and the header has %d; quote any label or number that holds the separator", len(row.Cells), len(y.header.Cells))
		case len(row.Cells) == from+1 && b == "":
			l.node(a)
			lone++
			continue
		case a == "" || b == "":
			return l.errorf(row.Line, "an edge needs a node at each end")
		case y.header == nil && l.Weight == "" && !widths.fits(row):
			return l.errorf(row.Line, "this row has %d fields and line %d has %d; quote any label that holds the separator, or if each line lists a node's "+
				"neighbours set format to adjacency-list, or if the further fields are not nodes set weight to a column's number or to none",
				len(row.Cells), widths.first.Line, len(widths.first.Cells))
		case konect[1] == "bip": // each side has its own numbers
			a, b = "left "+a, "right "+b
		}
		l.link(l.node(a), l.node(b), row.Line, directed || kind >= 0 && strings.EqualFold(row.Cell(l.columns[kind].position-1), "directed"))
		for i, c := range l.columns[:positional] {
			l.set(i, row.Cell(c.position-1))
		}
		if row.Tail != "" {
			for _, entry := range dictEntry.FindAllStringSubmatch(row.Tail, -1) {
				l.attribute(entry[1], strings.TrimSpace(entry[2]))
			}
		}
		if err := l.checkSize(); err != nil {
			return err
		}
	}
	if l.count(lone, "lines with a single label are nodes of their own"); lone > 1 && len(l.links) == 0 {
		return l.errorf(y.body[0].Line, "no line has two fields; separate them with spaces, tabs, commas or semicolons")
	}
	l.sortNumericLabels()
	return nil
}

// checkEnds refuses a header that names one end, and calls the other a weight.
func (l *listing) checkEnds(y *layout, from, to int) error {
	if l.Header == nil && l.Source+l.Target == "" && y.ownHeader() && (tabular.Name(y.heading(from)) == "weight" || tabular.Name(y.heading(to)) == "weight") {
		return l.errorf(y.header.Line, "this looks like a header, but does not name both ends of an edge; set source and target to their columns")
	}
	return nil
}

// layOutColumns makes a column for each field but the two ends and any row numbers, with room for so many rows.
func (l *listing) layOutColumns(y *layout, from, to, rows int) {
	const mostColumns, manyRows = 64, 1 << 20
	width, rows := widest(y.body), min(rows, mostLinks+1)
	if y.header != nil {
		width = len(y.header.Cells)
	}
	roles := []string{(&column{name: y.heading(from), position: from + 1}).title() + " is the source", (&column{name: y.heading(to), position: to + 1}).title() + " the target"}
	for i := range min(width, mostColumns) {
		c := column{name: strings.Clone(y.heading(i)), position: i + 1, beforeEnds: i < max(from, to)}
		if placeholder.MatchString(c.name) {
			c.name = ""
		}
		switch name := tabular.Name(c.name); {
		case i == from || i == to:
		case i == y.find(l.Weight):
			l.columns = append(l.columns, c)
		case y.header != nil && y.heading(i) == "", c.beforeEnds && i < len(y.columns) && y.numbersRows(&y.columns[i]) && !weightNames[name]:
			roles = append(roles, c.title()+" numbers the rows")
		case rows < manyRows || weightNames[name] || distanceName.MatchString(name) || name == "type" || c.name == "" && len(l.columns) == 0:
			l.columns = append(l.columns, c)
		default: // in a long file it would take much memory
			roles = append(roles, c.title()+" is not used")
		}
	}
	if y.ownHeader() {
		roles = append([]string{fmt.Sprintf("line %d is a header", y.header.Line)}, roles...)
	}
	l.note("%s", strings.Join(roles, ", "))
	l.links = make([]link, 0, rows)
}

// placeholder matches the headings that R and pandas give to columns without one.
var placeholder = regexp.MustCompile(`^(V|X|Column)?\d+$`)

// widthCheck finds rows of varying length that have no header to explain them.
// They are adjacency lists, or labels and numbers that hold the separator.
type widthCheck struct{ first tabular.Row }

func (w *widthCheck) fits(row tabular.Row) bool {
	if w.first.Cells == nil {
		w.first = row
	}
	return len(row.Cells) == len(w.first.Cells) || max(len(row.Cells), len(w.first.Cells)) <= 3 && tabular.IsNumber(row.Cell(2)+w.first.Cell(2))
}

// sortNumericLabels orders the nodes by number if all labels are numbers. Whole ones written as 1.0e+00 become 1.
func (l *listing) sortNumericLabels() {
	values, whole := make([]float64, len(l.labels)), true
	for i, label := range l.labels {
		v, err := strconv.ParseFloat(label, 64)
		if err != nil || !numeric.Finite(v) {
			return
		}
		values[i], whole = v, whole && v == math.Trunc(v) && math.Abs(v) < 1e15
	}
	old, moved := l.labels, make([]int32, len(values))
	l.labels = make([]string, 0, len(old))
	clear(l.index)
	for _, i := range numeric.Rising(len(values), func(i int) float64 { return values[i] }) {
		if whole && strings.Contains(old[i], ".") {
			old[i] = strconv.FormatFloat(values[i], 'f', -1, 64)
		}
		moved[i] = int32(l.node(old[i]))
	}
	for i, k := range l.links {
		l.links[i].from, l.links[i].to = moved[k.from], moved[k.to]
	}
}
