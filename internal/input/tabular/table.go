// Package tabular splits delimited text and spreadsheets into rows of cells.
package tabular

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxRows bounds a table.
const MaxRows = 20_000_000

// mostLinesInCell bounds a quoted cell with line breaks, each of which becomes a space.
const mostLinesInCell = 20

// Row holds trimmed cells, without the empty ones at its end.
type Row struct {
	Line  int
	Cells []string
	// Tail is a {...} that ends the line, as networkx writes attributes.
	Tail string
}

// Cell returns a cell, or "" past the row's end.
func (r Row) Cell(i int) string {
	if i < 0 || i >= len(r.Cells) {
		return ""
	}
	return r.Cells[i]
}

// Table holds the rows that are neither empty nor comments.
type Table struct {
	// Rows holds the first, which are enough to tell what the table is. From and Collect go on to the rest.
	Rows []Row
	// Comments holds those before the first row, with their # or %.
	Comments []string
	// Separator is a space for any run of white space, and 0 for a spreadsheet.
	Separator rune

	// rest is the text after Rows, and line is the number of the one before it. Each row has so many empty cells first.
	name, rest   string
	line, margin int
}

// Split reads text. Its errors start with "NAME:LINE: ".
func Split(name, text string) (*Table, error) {
	const keptRows = 50_000 // as rows, a long file would take ten times its size
	if strings.Count(text, "\n") > MaxRows {
		return nil, fmt.Errorf("%s: the file has more than the limit of %d lines", name, MaxRows)
	}
	t := &Table{Separator: detectSeparator(text), name: name, rest: text}
	for t.rest != "" && len(t.Rows) < keptRows {
		row, err := t.next()
		if err != nil {
			return nil, err
		}
		t.add(row)
	}
	t.dropEmptyColumns()
	return t, nil
}

// next takes a line off the rest. Its row may have no cells.
func (t *Table) next() (Row, error) {
	var line string
	line, t.rest, _ = strings.Cut(t.rest, "\n")
	t.line++
	if trimmed := strings.TrimSpace(line); trimmed == "" || separatorHint(trimmed) != 0 {
		return Row{}, nil
	} else if isComment(trimmed) {
		if len(t.Rows) == 0 {
			t.Comments = append(t.Comments, trimmed)
		}
		return Row{}, nil
	}
	line, tail := cutTail(line)
	row := Row{Line: t.line, Tail: tail}
	cells, closed := SplitLine(line, t.Separator)
	for ; !closed && t.rest != "" && t.line-row.Line < mostLinesInCell; t.line++ {
		var more string
		more, t.rest, _ = strings.Cut(t.rest, "\n")
		line += " " + more
		cells, closed = SplitLine(line, t.Separator)
	}
	if row.Cells = cells; !closed {
		return row, fmt.Errorf("%s:%d: a quotation mark is not closed", t.name, row.Line)
	}
	return row, nil
}

// Whole reports whether Rows holds all the rows.
func (t *Table) Whole() bool { return t.rest == "" }

// LinesLeft bounds the number of rows after Rows.
func (t *Table) LinesLeft() int { return strings.Count(t.rest, "\n") + 1 }

// From yields some rows, which are the last of Rows, and then all the rest. It ends with the first error.
func (t *Table) From(rows []Row) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		for _, row := range rows {
			if !yield(row, nil) {
				return
			}
		}
		for reader := *t; reader.rest != ""; {
			row, err := reader.next()
			if row = row.trimmed(); err == nil && len(row.Cells) == 0 {
				continue
			}
			margin := min(t.margin, len(row.Cells))
			if err == nil && strings.Join(row.Cells[:margin], "") != "" {
				err = fmt.Errorf("%s:%d: this row begins further left than all before it", t.name, row.Line)
			}
			if row.Cells = row.Cells[margin:]; !yield(row, err) || err != nil {
				return
			}
		}
	}
}

// Collect returns what From yields, which may be so many rows at most.
func (t *Table) Collect(rows []Row, most int) (all []Row, err error) {
	for row, err := range t.From(rows) {
		if err != nil {
			return nil, err
		} else if len(all) == most {
			return nil, fmt.Errorf("%s:%d: such a table may have up to %d rows", t.name, row.Line, most)
		}
		all = append(all, row)
	}
	return all, nil
}

func (r Row) trimmed() Row {
	for len(r.Cells) > 0 && r.Cells[len(r.Cells)-1] == "" {
		r.Cells = r.Cells[:len(r.Cells)-1]
	}
	return r
}

func (t *Table) add(r Row) {
	if r = r.trimmed(); len(r.Cells) > 0 {
		t.Rows = append(t.Rows, r)
	}
}

// dropEmptyColumns removes a margin on the left.
func (t *Table) dropEmptyColumns() {
	for ; len(t.Rows) > 0 && !slices.ContainsFunc(t.Rows, func(r Row) bool { return r.Cells[0] != "" }); t.margin++ {
		for i := range t.Rows {
			t.Rows[i].Cells = t.Rows[i].Cells[1:]
		}
	}
}

func isComment(s string) bool {
	return s[0] == '#' || s[0] == '%' || strings.HasPrefix(s, "//") || strings.HasPrefix(s, "```")
}

func cutTail(line string) (rest, tail string) {
	trimmed := strings.TrimRight(line, " \t,;")
	if at := strings.IndexByte(line, '{'); at > 0 && strings.HasSuffix(trimmed, "}") && (strings.Contains(line[at:], ":") || strings.HasPrefix(line[at:], "{}")) {
		return line[:at], trimmed[at:]
	}
	return line, ""
}

// SplitLine splits at a separator outside double quotes. A comment may follow,
// after a space. closed is false if a quotation never ends.
func SplitLine(line string, separator rune) (cells []string, closed bool) {
	isSeparator := func(r rune) bool { return r == separator || separator == ' ' && unicode.IsSpace(r) }
	isPadding := func(r rune) bool { return unicode.IsSpace(r) && (separator == ' ' || r != separator) || r == '\u200b' }
	for cells = make([]string, 0, 3); ; {
		line = strings.TrimLeftFunc(line, isPadding)
		if line == "" || separator == ' ' && len(cells) >= 2 && isComment(line) {
			return cells, true
		}
		quoted := ""
		if line[0] == '"' {
			if quoted, line, closed = cutQuoted(line); !closed {
				return cells, false
			}
		}
		end := strings.IndexFunc(line, isSeparator)
		if quoted != "" && end != 0 && strings.TrimFunc(line[:max(0, end)], isPadding) != "" { // it closed on another cell's opening mark
			return cells, false
		}
		if end < 0 {
			line, _, _ = strings.Cut(line, " # ")
			return append(cells, strings.TrimSpace(quoted+strings.TrimFunc(line, isPadding))), true
		}
		cells = append(cells, strings.TrimSpace(quoted+strings.TrimFunc(line[:end], isPadding)))
		_, size := utf8.DecodeRuneInString(line[end:])
		line = line[end+size:]
	}
}

// cutQuoted takes a quotation off the front. A doubled mark stands for one.
func cutQuoted(line string) (quoted, rest string, closed bool) {
	for i := 1; i < len(line); i++ {
		if line[i] != '"' {
			continue
		}
		if i++; i == len(line) || line[i] != '"' {
			return strings.ReplaceAll(line[1:i-1], `""`, `"`), line[i:], true
		}
	}
	return "", "", false
}

// Name reduces a heading to its lower-case letters and digits, without any unit in brackets.
func Name(heading string) string {
	if at := strings.IndexAny(heading, "(["); at > 0 {
		heading = heading[:at]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}
