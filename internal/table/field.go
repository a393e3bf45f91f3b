package table

import (
	"math"

	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Record is a kind of result: a worker has it as an S, and it travels and is stored as a message M.
type Record[S, M any] struct {
	// Message returns a row's message, or nil.
	Message func(*Row) *M
	// Tables returns the message's tables, where fields travel by name.
	Tables func(*M) *[]*pb.Table
}

// Field is one or more columns of a record.
type Field[S, M any] struct {
	encode  func(rec Record[S, M], s *S, m *M)
	columns func(rec Record[S, M], species []string) []Column
}

// Encode fills in a message's fields.
func (rec Record[S, M]) Encode(s *S, m *M, lists ...[]Field[S, M]) *M {
	for _, fields := range lists {
		for _, f := range fields {
			f.encode(rec, s, m)
		}
	}
	return m
}

// Columns returns the columns of some fields.
func (rec Record[S, M]) Columns(species []string, fields []Field[S, M]) (columns []Column) {
	for _, f := range fields {
		columns = append(columns, f.columns(rec, species)...)
	}
	return columns
}

// scalar is a type of cell.
type scalar interface{ float64 | int64 | string }

func cellOf[V scalar](v V) (Cell, Type) {
	switch v := any(v).(type) {
	case float64:
		return Cell{Number: v}, Float
	case int64:
		return Cell{Number: float64(v)}, Integer
	default:
		return Cell{math.NaN(), v.(string)}, String
	}
}

func (c Cells) cell(name string, t Type) Cell {
	if t == String {
		return Cell{Text: c.Text(name)}
	}
	return Cell{Number: c.Number(name)}
}

// column reads a cell from the row's message. A row without one has its cells by name.
func (rec Record[S, M]) column(name string, t Type, read func(*M) Cell) Column {
	return Column{Name: name, Type: t, Cell: func(r *Row) Cell {
		if m := rec.Message(r); m != nil {
			return read(m)
		}
		return r.Cells.cell(name, t)
	}}
}

// New declares a column that a later release brought, counted from 1. It travels by name, so the messages need no change.
func New[M, S any, V scalar](since int, name string, get func(*S) V) Field[S, M] {
	return Field[S, M]{
		encode: func(rec Record[S, M], s *S, m *M) {
			cell, _ := cellOf(get(s))
			extend(rec.Tables(m), name, cell)
		},
		columns: func(rec Record[S, M], _ []string) []Column {
			_, t := cellOf(*new(V))
			return Since(since, rec.column(name, t, func(m *M) Cell { return Own(*rec.Tables(m)).cell(name, t) }))
		},
	}
}

// Typed declares a column of the first release, which travels in a field of its own.
func Typed[S, M any, V scalar](name string, get func(*S) V, field func(*M) *V) Field[S, M] {
	return Custom(get, field, func([]string) []string { return []string{name} }, func(v V, _ int, _ []string) V { return v })
}

// PerSpecies is Typed for a list by species, each of which gets a column. An empty list is null.
func PerSpecies[S, M any](prefix string, get func(*S) []float64, field func(*M) *[]float64) Field[S, M] {
	names := func(species []string) (all []string) {
		for _, name := range species {
			all = append(all, prefix+name)
		}
		return all
	}
	return Custom(get, field, names, func(values []float64, i int, _ []string) float64 {
		if i < len(values) {
			return values[i]
		}
		return math.NaN()
	})
}

// Custom is Typed for a field that becomes any number of columns. The cell of the i-th follows from the field's value.
func Custom[S, M, F any, V scalar](get func(*S) F, field func(*M) *F, names func(species []string) []string, cell func(value F, i int, species []string) V) Field[S, M] {
	return Field[S, M]{
		encode: func(_ Record[S, M], s *S, m *M) { *field(m) = get(s) },
		columns: func(rec Record[S, M], species []string) (columns []Column) {
			_, t := cellOf(*new(V))
			for i, name := range names(species) {
				columns = append(columns, rec.column(name, t, func(m *M) Cell {
					c, _ := cellOf(cell(*field(m), i, species))
					return c
				}))
			}
			return columns
		},
	}
}

// Only makes a field's columns null in the rows that fail a test.
func (f Field[S, M]) Only(applies func(*Row) bool) Field[S, M] {
	return Field[S, M]{f.encode, func(rec Record[S, M], species []string) []Column { return Where(applies, f.columns(rec, species)...) }}
}
