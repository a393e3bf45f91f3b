package table

import (
	"iter"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Cells is one row of a stored pb.Table. Its columns are found by name, so
// that one which did not exist when the row was stored is null.
type Cells struct {
	Columns []string
	Values  []float64
	// Texts holds those that a value stands for, by position.
	Texts []string
}

// Number returns a cell, or NaN.
func (c Cells) Number(name string) float64 {
	if i := slices.Index(c.Columns, name); i >= 0 && i < len(c.Values) {
		return c.Values[i]
	}
	return math.NaN()
}

// Text returns a cell, or "".
func (c Cells) Text(name string) string { return item(c.Texts, c.Number(name)) }

func item(texts []string, position float64) string {
	if position >= 0 && position < float64(len(texts)) {
		return texts[int(position)]
	}
	return ""
}

// Rows returns the rows of a table that has columns.
func Rows(t *pb.Table) iter.Seq[Cells] {
	return func(yield func(Cells) bool) {
		for values := range slices.Chunk(t.GetValues(), len(t.GetColumns())) {
			if !yield(Cells{t.GetColumns(), values, t.GetTexts()}) {
				return
			}
		}
	}
}

// Own returns the table without a name, which extends the row of the message that holds these tables.
func Own(tables []*pb.Table) Cells {
	t := unnamed(tables)
	return Cells{t.GetColumns(), t.GetValues(), t.GetTexts()}
}

func unnamed(tables []*pb.Table) *pb.Table {
	for _, t := range tables {
		if t.GetName() == "" {
			return t
		}
	}
	return nil
}

// extend adds a cell to the table without a name.
func extend(tables *[]*pb.Table, name string, cell Cell) {
	t := unnamed(*tables)
	if t == nil {
		t = &pb.Table{}
		*tables = append(*tables, t)
	}
	if cell.Text != "" {
		cell.Number, t.Texts = float64(len(t.GetTexts())), append(t.Texts, cell.Text)
	}
	t.Columns, t.Values = append(t.Columns, name), append(t.Values, cell.Number)
}

// Messages returns the engine's tables as they are stored. They share their values.
func Messages(tables []engine.Table) (messages []*pb.Table) {
	for _, t := range tables {
		m := &pb.Table{Name: t.Name, Values: t.Values}
		for _, c := range t.Columns {
			m.Columns = append(m.Columns, c.Name)
		}
		messages = append(messages, m)
	}
	return messages
}
