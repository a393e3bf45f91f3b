package netfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
	"github.com/turingsweep/turingsweep/internal/suggest"
)

// A table is read in every way that the options allow, and each reading is weighed by what the content shows.

// reading is one way to take a table.
type reading struct {
	// evidence is for it, on a scale on which a point is about a doubling of the odds.
	evidence float64
	// what describes it, and options would select it.
	what, options string
	// read fails if the table is of this kind, but has a fault or needs an option.
	read func() error
}

const (
	// clearly is the lead that a reading needs.
	clearly = 3
	// stated is the evidence of headings that say what their columns are.
	stated = 100
	// mostTitleRows is how far down a header may be.
	mostTitleRows = 10
)

func (l *listing) readTable(t *tabular.Table) error {
	if l.separator = t.Separator; len(t.Rows) == 0 {
		return l.errorf(0, "the file holds no network")
	}
	rows := l.withoutTitles(t)
	layouts := l.layouts(t, rows)
	var all []reading
	for _, kind := range []struct {
		format  string
		allowed bool
		propose func() ([]reading, error)
	}{
		{"edge-list", l.Coordinates == nil, func() ([]reading, error) { return l.edgeReadings(t, layouts) }},
		{"patches", l.Source+l.Target == "", func() ([]reading, error) { return l.patchReadings(t, layouts) }},
		{"matrix", l.takesNoColumns() && t.Whole(), func() ([]reading, error) { return l.matrixReadings(rows), nil }},
		{"incidence", l.takesNoColumns(), func() ([]reading, error) { return l.incidenceReadings(t, rows), nil }},
		{"adjacency-list", l.takesNoColumns(), func() ([]reading, error) { return l.adjacencyReadings(t, rows), nil }},
	} {
		if kind.allowed && (l.Format == "" || l.Format == kind.format) {
			readings, err := kind.propose()
			if err != nil {
				return err
			}
			all = append(all, readings...)
		}
	}
	return l.takeBest(all, rows[0].Line)
}

func (l *listing) takesNoColumns() bool { return l.Source+l.Target == "" && l.Coordinates == nil }

func (l *listing) takeBest(all []reading, line int) error {
	const mostShown = 5
	if len(all) == 0 {
		return l.errorf(line, "this table cannot be read as %s", cmp.Or(l.Format, "the options say"))
	}
	slices.SortStableFunc(all, func(a, b reading) int { return cmp.Compare(b.evidence, a.evidence) })
	if len(all) == 1 || all[1].evidence <= all[0].evidence-clearly {
		return all[0].read()
	}
	rivals := 2
	for rivals < min(len(all), mostShown) && all[rivals].evidence >= all[0].evidence-2*clearly {
		rivals++
	}
	var text strings.Builder
	for _, r := range all[:rivals] {
		fmt.Fprintf(&text, "\n  for %s, set %s", r.what, r.options)
	}
	return l.errorf(line, "this table can be read in more than one way:%s", text.String())
}

// layouts returns the table without a header and with one, as far as the options allow.
func (l *listing) layouts(t *tabular.Table, rows []tabular.Row) (all []*layout) {
	if l.Header == nil || !*l.Header {
		all = append(all, newLayout(commentedHeader(t), rows))
	}
	if header, body := rows[0], rows[1:]; l.Header != nil && *l.Header || l.Header == nil && len(header.Cells) > 1 {
		// R leaves out the heading of its row names.
		if len(body) > 0 && l.separator != ',' && widest(body) == len(header.Cells)+1 && body[0].Cell(0) == "1" && body[len(body)-1].Cell(0) == strconv.Itoa(len(body)) {
			header.Cells = append([]string{""}, header.Cells...)
		}
		all = append(all, newLayout(&header, body))
	}
	return all
}

// ownHeader reports whether the header takes a row of the table.
func (y *layout) ownHeader() bool { return y.header != nil && y.header.Line > 0 }

// describe returns words for two columns, and the option that selects the layout.
func (y *layout) describe(a, b int) (columns, header string) {
	if columns = fmt.Sprintf("columns %d and %d", a+1, b+1); len(y.full) > 0 {
		columns += fmt.Sprintf(" (first %.20q and %.20q)", y.full[0].Cell(a), y.full[0].Cell(b))
	}
	return columns, fmt.Sprint("header: ", y.ownHeader())
}

// find returns the column that an option gives by heading or position, or -1.
func (y *layout) find(option string) int {
	if y.header != nil && option != "" && !tabular.IsNumber(option) {
		if at := slices.Index(y.header.Cells, option); at >= 0 {
			return at
		} else if at = slices.IndexFunc(y.header.Cells, func(s string) bool { return strings.EqualFold(s, option) }); at >= 0 {
			return at
		}
	}
	if position, err := strconv.Atoi(option); err == nil && position >= 1 && position <= widest(y.body) {
		return position - 1
	}
	return -1
}

// findAll refuses options that name no column in any layout, or the same one.
func (l *listing) findAll(layouts []*layout, a, b string) error {
	last := layouts[len(layouts)-1]
	for _, option := range []string{a, b} {
		if option != "" && !slices.ContainsFunc(layouts, func(y *layout) bool { return y.find(option) >= 0 }) {
			var headings []string
			if last.header != nil {
				headings = last.header.Cells
			}
			return l.errorf(0, "there is no column %q%s", option, suggest.Hint(option, headings))
		}
	}
	if at := last.find(a); at >= 0 && at == last.find(b) {
		return l.errorf(0, "%q and %q are the same column", a, b)
	}
	return nil
}

// wordsAboveNumbers reports whether a column of numbers has a heading that is none.
func (y *layout) wordsAboveNumbers() bool {
	return slices.ContainsFunc(y.columns, func(p profile) bool { return p.numeric() && !valueLike(p.heading) })
}

// withoutTitles skips what stands above a header that names its columns, or else any prose.
func (l *listing) withoutTitles(t *tabular.Table) []tabular.Row {
	if l.Format == "adjacency-list" { // whose lines look like prose
		return t.Rows
	}
	rows, titles := t.Rows, countTitles(t.Rows, t.Separator)
	for i, row := range rows[:min(len(rows), mostTitleRows)] {
		_, _, ends := endColumns(row, rows[i+1:])
		has := func(option string) bool {
			return !tabular.IsNumber(option) && option != "" && slices.Contains(row.Cells, option)
		}
		if (l.Header == nil || *l.Header) && (ends || len(namedCoordinates(row)) > 0 || has(l.Source) || slices.ContainsFunc(l.Coordinates, has)) {
			titles = i
			break
		}
	}
	for _, row := range rows[:titles] {
		l.note("line %d was taken for a title: %.40q", row.Line, strings.Join(row.Cells, " "))
	}
	return rows[titles:]
}

func allNumbers(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !tabular.IsNumber(cell) })
}

// countTitles counts the first rows that are prose, and so neither edges nor lone nodes.
func countTitles(rows []tabular.Row, separator rune) (n int) {
	last := rows[len(rows)-1]
	for ; n < min(len(rows)-1, mostTitleRows); n++ {
		cells := rows[n].Cells
		lone := len(cells) == 1 && !tabular.IsNumber(cells[0]) && (strings.Contains(cells[0], " ") || tabular.IsNumber(last.Cell(0)))
		sentence := separator == ' ' && len(cells) > len(last.Cells) && len(last.Cells) > 1 && !allNumbers(cells[2:]) && rows[n].Tail == ""
		nodes := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !mentioned(cell, rows[n+1:]) })
		if !lone && !sentence || mentioned(cells[0], rows[n+1:]) || 2*len(nodes) > len(cells) || strings.HasSuffix(last.Cell(0), ":") {
			break
		}
	}
	return n
}

// mentioned reports whether a word is a node of some row.
func mentioned(word string, rows []tabular.Row) bool {
	return slices.ContainsFunc(rows, func(r tabular.Row) bool { return r.Cell(0) == word || r.Cell(1) == word })
}

// commentedHeader returns the last comment, if it names the columns.
func commentedHeader(t *tabular.Table) *tabular.Row {
	if len(t.Comments) == 0 {
		return nil
	}
	cells, _ := tabular.SplitLine(strings.TrimLeft(t.Comments[len(t.Comments)-1], "#%/ \t"), t.Separator)
	header := tabular.Row{Cells: cells}
	if _, _, ok := endColumns(header, nil); ok && len(cells) == len(t.Rows[0].Cells) {
		return &header
	}
	return nil
}
