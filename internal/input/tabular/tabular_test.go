package tabular

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func cellsOf(rows []Row) (cells [][]string) {
	for _, row := range rows {
		cells = append(cells, row.Cells)
	}
	return cells
}

// encoding/csv writes the tables, and so is an independent judge of the quoting.
func TestWhatACSVWriterWritesIsReadBack(t *testing.T) {
	words := []string{"a", "Lake Ness", `say "hi"`, "1.5", "x, y", "p;q", "β", "-3e5"}
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		want := [][]string{{"from", "to", "weight"}}
		for range 1 + rng.IntN(6) {
			want = append(want, []string{words[rng.IntN(len(words))], words[rng.IntN(len(words))], "2"})
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = []rune{',', ';', '\t', '|'}[trial%4]
		if err := w.WriteAll(want); err != nil {
			t.Fatal(err)
		}
		got, err := Split("f", text.String())
		if err != nil || got.Separator != w.Comma || !reflect.DeepEqual(cellsOf(got.Rows), want) {
			t.Errorf("%q gives %+v and %v", text.String(), got, err)
		}
	}
}

func TestAMarkInsideMostCellsIsNotTheSeparator(t *testing.T) {
	for text, want := range map[string]rune{
		"from,to,habitat\n1,2,wood;marsh\n2,3,wood;heath\n": ',',
		"Links, 2020\na;b;0,5\nb;c;1,5\n":                   ';',
		"Links, roads, 2020\na;1,5;0,5\nb;2,5;1,5\n":        ';',
		"0,5;1,5\n2,5;3,5\n":                                ';',
	} {
		if got := detectSeparator(text); got != want {
			t.Errorf("%q is split at %q, want %q", text, got, want)
		}
	}
}

func TestRowsKeepTheirLinesPastCommentsAndMargins(t *testing.T) {
	got, err := Split("f", "# title\n\n,a,\"b\nc\",\n% aside\n,d,e {'w': 2}\n")
	if err != nil {
		t.Fatal(err)
	}
	want := []Row{{Line: 3, Cells: []string{"a", "b c"}}, {Line: 6, Cells: []string{"d", "e"}, Tail: "{'w': 2}"}}
	if !reflect.DeepEqual(got.Rows, want) || !slices.Equal(got.Comments, []string{"# title"}) {
		t.Errorf("got %+v", got)
	}
	if _, err := Split("f", "a,b\nc,\"d\n"); err == nil || !strings.HasPrefix(err.Error(), "f:2: ") {
		t.Errorf("an open quotation gives %v", err)
	}
}

func TestALongTableIsStreamedWhole(t *testing.T) {
	const count = 50_010
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "%d 0\n", i+1)
	}
	table, err := Split("f", text.String())
	if err != nil || table.Whole() {
		t.Fatalf("got %v, and all rows are kept: %v", err, table.Whole())
	}
	rows, err := table.Collect(table.Rows, count)
	misplaced := func(r Row) bool { return r.Cell(0) != strconv.Itoa(r.Line) }
	if err != nil || len(rows) != count || slices.ContainsFunc(rows, misplaced) {
		t.Errorf("got %d rows and %v", len(rows), err)
	}
	if _, err := table.Collect(table.Rows, count-1); err == nil {
		t.Error("the limit is not kept")
	}
}

func TestTheDecimalMarkComesFromTheWholeTable(t *testing.T) {
	for _, c := range []struct {
		given     string
		separator rune
		cells     []string
		want      float64 // of the first
		err       error
	}{
		{"", '\t', []string{"1,234", "0.5"}, 1234, nil},
		{"", '\t', []string{"1,234", "0,5"}, 1.234, nil},
		{"", '\t', []string{"1,234", "7"}, 0, ErrAmbiguous},
		{"", ';', []string{"1,234", "7"}, 1.234, nil},
		{"comma", '\t', []string{"1.234"}, 1234, nil},
		{"", '\t', []string{"1.234.567,5"}, 1234567.5, nil},
		{"", ',', []string{"−1'000.5"}, -1000.5, nil},
		{"", ',', []string{"Inf"}, math.Inf(1), nil},
		{"", ',', []string{"#N/A"}, 0, ErrMissing},
	} {
		got, err := InferNumbers(c.given, c.separator, slices.Values(c.cells)).Read(c.cells[0])
		if got != c.want || !errors.Is(err, c.err) {
			t.Errorf("%+v gives %v and %v", c, got, err)
		}
	}
	for _, cell := range []string{"0x10", "1_000", "12,34.5", "nan", "1 2", "e5"} {
		if IsNumber(cell) {
			t.Errorf("%q is taken for a number", cell)
		}
	}
}

func TestASpreadsheetGivesValuesAndNotTheirDisplay(t *testing.T) {
	book := excelize.NewFile()
	twoDecimals, styleErr := book.NewStyle(&excelize.Style{NumFmt: 2})
	_, sheetErr := book.NewSheet("other")
	err := errors.Join(styleErr, sheetErr,
		book.SetSheetRow("Sheet1", "B3", &[]any{" a ", 0.123456789}),
		book.SetCellStyle("Sheet1", "C3", "C3", twoDecimals),
		book.SetCellValue("other", "A1", "x"),
	)
	data, writeErr := book.WriteToBuffer()
	if err := errors.Join(err, writeErr); err != nil {
		t.Fatal(err)
	}
	got, err := Spreadsheet("f", data.Bytes(), "sheet1")
	if err != nil || !reflect.DeepEqual(got.Rows, []Row{{Line: 3, Cells: []string{"a", "0.123456789"}}}) {
		t.Errorf("got %+v and %v", got, err)
	}
	if _, err := Spreadsheet("f", data.Bytes(), ""); err == nil {
		t.Error("one of two sheets with content is chosen unasked")
	}
}
