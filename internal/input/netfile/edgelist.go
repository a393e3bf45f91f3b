package netfile

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
	"github.com/turingsweep/turingsweep/internal/numeric"
)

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

var (
	konectHeader = regexp.MustCompile(`^%\s*(sym|asym|bip)\s+(\w+)`)
	snapHeader   = regexp.MustCompile(`(?im)^[#%]\s*directed\b`)
	dictEntry    = regexp.MustCompile(`['"]([^'"]+)['"]\s*:\s*(?:np\.\w+\()?['"]?([^,}'")]*)`)
)

func (l *listing) readEdgeList(t *tabular.Table, header *tabular.Row, rows []tabular.Row) error {
	l.Format = "edge-list"
	comments := strings.Join(t.Comments, "\n")
	konect := append(konectHeader.FindStringSubmatch(comments), "", "", "")
	directed := konect[1] == "asym" || snapHeader.MatchString(comments) && !strings.Contains(strings.ToLower(comments), "undirected")
	from, to, width := l.layOutColumns(header, rows)
	kind := slices.IndexFunc(l.columns, func(c column) bool { return tabular.Name(c.name) == "type" }) // as Gephi has
	if len(l.columns) > 0 && header == nil {
		l.columns[0].stated = strings.Contains(konect[2], "weighted") && konect[2] != "unweighted"
	}
	lone, positional := 0, len(l.columns)
	for _, row := range rows {
		a, b := row.Cell(from), row.Cell(to)
		switch {
		case header != nil && slices.Equal(row.Cells, header.Cells): // where files were joined
			continue
		case len(row.Cells) > width && header != nil && header.Line > 0:
			return l.errorf(row.Line, "this row has %d fields and the header has %d; quote any label or number that holds the separator", len(row.Cells), width)
		case len(row.Cells) == from+1 && b == "":
			l.node(a)
			lone++
			continue
		case a == "" || b == "":
			return l.errorf(row.Line, "an edge needs a node at each end")
		case konect[1] == "bip": // each side has its own numbers
			a, b = "left "+a, "right "+b
		}
		l.link(l.node(a), l.node(b), row.Line, directed || kind >= 0 && strings.EqualFold(row.Cell(l.columns[kind].position-1), "directed"))
		for i, c := range l.columns[:positional] {
			l.set(i, row.Cell(c.position-1))
		}
		for _, entry := range dictEntry.FindAllStringSubmatch(row.Tail, -1) {
			l.attribute(entry[1], strings.TrimSpace(entry[2]))
		}
	}
	if l.count(lone, "lines with a single label are nodes of their own"); lone > 1 && len(l.links) == 0 {
		return l.errorf(rows[0].Line, "no line has two fields; separate them with spaces, tabs, commas or semicolons")
	} else if err := l.checkWidths(header, rows); err != nil {
		return err
	}
	l.sortNumericLabels()
	return nil
}

// layOutColumns makes a column for each field but the two ends, and returns those and the number of fields.
func (l *listing) layOutColumns(header *tabular.Row, rows []tabular.Row) (from, to, width int) {
	const mostColumns = 64
	var names []string
	from, to = 0, 1
	for _, row := range rows {
		width = max(width, len(row.Cells))
	}
	if header != nil {
		// R leaves out the heading of its row names.
		if names = header.Cells; len(rows) > 0 && width == len(names)+1 && rows[0].Cell(0) == "1" && rows[len(rows)-1].Cell(0) == strconv.Itoa(len(rows)) && l.separator != ',' {
			names = append([]string{""}, names...)
		}
		var named bool
		if from, to, named = endColumns(tabular.Row{Cells: names}, nil); !named {
			from = max(0, slices.IndexFunc(names, func(name string) bool { return name != "" }))
			to = from + 1
		}
		width = len(names)
	}
	for i := range min(width, mostColumns) {
		name := tabular.Row{Cells: names}.Cell(i)
		if placeholder.MatchString(name) {
			name = ""
		} else if header != nil && name == "" {
			continue // row numbers
		}
		if i != from && i != to {
			l.columns = append(l.columns, column{name: name, position: i + 1})
		}
	}
	return from, to, width
}

// placeholder matches the headings that R and pandas give to columns without one.
var placeholder = regexp.MustCompile(`^(V|X|Column)?\d+$`)

// checkWidths refuses rows of varying length that have no header to explain
// them. They are adjacency lists, or labels and numbers that hold the separator.
func (l *listing) checkWidths(header *tabular.Row, rows []tabular.Row) error {
	if header != nil {
		return nil
	}
	var first *tabular.Row
	for i, row := range rows {
		switch {
		case len(row.Cells) == 1:
		case first == nil:
			first = &rows[i]
		case len(row.Cells) != len(first.Cells) && l.Weight == "" &&
			(max(len(row.Cells), len(first.Cells)) > 3 || !tabular.IsNumber(row.Cell(2)+first.Cell(2))):
			return l.errorf(row.Line, "this row has %d fields and line %d has %d; quote any label that holds the separator, "+
				"or set weight to a column's number or to none", len(row.Cells), first.Line, len(first.Cells))
		}
	}
	return nil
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
	l.labels, l.index = nil, make(map[string]int, len(old))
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
