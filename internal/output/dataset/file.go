package dataset

import (
	"bufio"
	"cmp"
	"encoding/csv"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/turingsweep/turingsweep/internal/atomicfile"
	"github.com/turingsweep/turingsweep/internal/table"
	"github.com/turingsweep/turingsweep/internal/version"
)

var nodes = map[table.Type]parquet.Node{
	table.Float: parquet.Leaf(parquet.DoubleType), table.Integer: parquet.Int(64), table.String: parquet.Encoded(parquet.String(), &parquet.RLEDictionary),
}

// valueOf returns a cell for Parquet. The zero Value is a null.
func valueOf(t table.Type, c table.Cell) parquet.Value {
	switch {
	case t == table.String && c.Text != "":
		return parquet.ByteArrayValue([]byte(c.Text))
	case t == table.String || math.IsNaN(c.Number):
		return parquet.Value{}
	case t == table.Integer:
		return parquet.Int64Value(int64(c.Number))
	}
	return parquet.DoubleValue(c.Number)
}

// orderedGroup is a Parquet schema whose columns are not sorted by name.
type orderedGroup struct {
	parquet.Group
	order map[string]int
}

func (g orderedGroup) Fields() []parquet.Field {
	fields := g.Group.Fields()
	slices.SortFunc(fields, func(a, b parquet.Field) int { return g.order[a.Name()] - g.order[b.Name()] })
	return fields
}

// file streams rows to NAME.parquet and, if wanted, NAME.csv.
type file struct {
	columns []table.Column
	rows    int64
	err     error // the first; later rows are dropped

	files   []*atomicfile.File
	parquet *parquet.GenericWriter[any]
	pending []parquet.Row
	filled  int
	csv     *csv.Writer
	fields  []string
}

func newFile(dir, name string, columns []table.Column, withCSV bool) (*file, error) {
	const batchRows, groupRows = 256, 1 << 17
	t := &file{columns: columns, pending: make([]parquet.Row, batchRows), fields: make([]string, len(columns))}
	group := orderedGroup{parquet.Group{}, map[string]int{}}
	for i, c := range columns {
		group.Group[c.Name], group.order[c.Name], t.fields[i] = parquet.Optional(nodes[c.Type]), i, c.Name
	}
	f, err := atomicfile.Create(filepath.Join(dir, name+".parquet"), 0o666)
	if err != nil {
		return nil, err
	}
	t.files = append(t.files, f)
	format := strconv.Itoa(version.Format)
	t.parquet = parquet.NewGenericWriter[any](f, parquet.NewSchema(name, group), parquet.Compression(&parquet.Snappy),
		parquet.MaxRowsPerRowGroup(groupRows), parquet.KeyValueMetadata("turingsweep.format_version", format),
		parquet.CreatedBy("turingsweep", format+".0.0", "format"))
	if withCSV {
		if f, err = atomicfile.Create(filepath.Join(dir, name+".csv"), 0o666); err != nil {
			t.discard()
			return nil, err
		}
		t.files, t.csv = append(t.files, f), csv.NewWriter(bufio.NewWriterSize(f, 1<<16))
		t.err = t.csv.Write(t.fields)
	}
	return t, nil
}

func (t *file) add(r *table.Row) {
	if t.err != nil {
		return
	}
	values := t.pending[t.filled][:0]
	for i := range t.columns {
		v, defined := valueOf(t.columns[i].Type, t.columns[i].Cell(r)), 1
		if v.IsNull() {
			defined = 0
		}
		values = append(values, v.Level(0, defined, i))
		// Many columns repeat from row to row, and formatting is most of the work.
		if previous := t.pending[max(0, t.filled-1)]; t.csv != nil && (t.filled == 0 || !identical(v, previous[i])) {
			t.fields[i] = csvField(v)
		}
	}
	t.pending[t.filled], t.filled, t.rows = values, t.filled+1, t.rows+1
	if t.csv != nil {
		t.err = t.csv.Write(t.fields)
	}
	if t.filled == len(t.pending) {
		t.flush()
	}
}

func identical(a, b parquet.Value) bool {
	if a.Kind() == parquet.Double && b.Kind() == parquet.Double {
		return a.Uint64() == b.Uint64()
	}
	return parquet.Equal(a, b)
}

func csvField(v parquet.Value) string {
	switch {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Double:
		return strconv.FormatFloat(v.Double(), 'g', -1, 64)
	case v.Kind() == parquet.Int64:
		return strconv.FormatInt(v.Int64(), 10)
	}
	// A spreadsheet would run such text as a formula. An apostrophe keeps it text.
	s := string(v.ByteArray())
	if start := strings.TrimLeft(s, " "); start != "" && strings.ContainsRune("=+-@\t\r", rune(start[0])) {
		return "'" + s
	}
	return s
}

func (t *file) flush() {
	if t.err == nil {
		_, t.err = t.parquet.WriteRows(t.pending[:t.filled])
	}
	t.filled = 0
}

func (t *file) commit() error {
	if t.flush(); t.csv != nil {
		t.csv.Flush()
		t.err = cmp.Or(t.err, t.csv.Error())
	}
	if t.err = cmp.Or(t.err, t.parquet.Close()); t.err != nil {
		return t.err
	}
	for _, f := range t.files {
		t.err = errors.Join(t.err, f.Commit())
	}
	return t.err
}

func (t *file) discard() {
	for _, f := range t.files {
		f.Discard()
	}
}
