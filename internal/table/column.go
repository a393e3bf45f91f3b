// Package table declares columns. One declaration gives a column's name and
// type, how a worker fills it, where it travels in the stored messages, and how
// the merge reads it back.
package table

import (
	"fmt"
	"math"
	"slices"

	"github.com/turingsweep/turingsweep/engine"
	"github.com/turingsweep/turingsweep/internal/design"
	"github.com/turingsweep/turingsweep/internal/spec"
	pb "github.com/turingsweep/turingsweep/proto/turingsweep/v1"
)

// Row is all that a row of any table can draw on. What does not apply is nil.
type Row struct {
	design.Place
	// Values holds the parameter's value on each axis.
	Values    []float64
	Analysis  *pb.Point
	Stability *pb.Stability
	Threshold *pb.Threshold
	Result    *pb.Run
	// Branches holds those of a unit of continuation, and Origin says how they were found.
	Branches []*pb.Branch
	Origin   string
	// Graph is the network, and Node a position in it.
	Graph *engine.Network
	Node  int
	// Cells holds whatever has no field of a message.
	Cells Cells
}

// Type is what a column holds.
type Type int

// The types.
const (
	Float Type = iota
	Integer
	String
)

// Cell is a value of a column: Text for a String, and otherwise Number. NaN and "" are null.
type Cell struct {
	Number float64
	Text   string
}

var null = Cell{Number: math.NaN()}

// Column reads one cell from a row.
type Column struct {
	Name string
	Type Type
	// Since is the release that brought it, counted from 0.
	Since int
	Cell  func(*Row) Cell
}

// Number is a column of floats.
func Number(name string, get func(*Row) float64) Column {
	return Column{Name: name, Type: Float, Cell: func(r *Row) Cell { return Cell{Number: get(r)} }}
}

// Whole is a column of integers, of up to 53 bits.
func Whole(name string, get func(*Row) int64) Column {
	return Column{Name: name, Type: Integer, Cell: func(r *Row) Cell { return Cell{Number: float64(get(r))} }}
}

// Text is a column of texts.
func Text(name string, get func(*Row) string) Column {
	return Column{Name: name, Type: String, Cell: func(r *Row) Cell { return Cell{Text: get(r)} }}
}

// Named returns columns that are found by name in Row.Cells.
func Named(layout ...spec.Column) (columns []Column) {
	for _, c := range layout {
		columns = append(columns, named(c))
	}
	return columns
}

func named(c spec.Column) Column {
	get := func(r *Row) float64 { return r.Cells.Number(c.Name) }
	column := Number(c.Name, get)
	switch {
	case c.Node:
		return Text(c.Name, func(r *Row) string {
			if node := get(r); r.Graph != nil && node >= 0 && node < float64(r.Graph.Nodes()) {
				return r.Graph.Label(int(node))
			}
			return ""
		})
	case c.Levels != nil:
		return Text(c.Name, func(r *Row) string { return item(c.Levels, get(r)) })
	case c.Whole:
		column.Type = Integer
	}
	return column
}

// Where makes columns null in the rows that fail a test. It changes them in place.
func Where(applies func(*Row) bool, columns ...Column) []Column {
	for i, c := range columns {
		columns[i].Cell = func(r *Row) Cell {
			if applies(r) {
				return c.Cell(r)
			}
			return null
		}
	}
	return columns
}

// Since marks columns as brought by a release. It changes them in place.
func Since(release int, columns ...Column) []Column {
	for i := range columns {
		columns[i].Since = release
	}
	return columns
}

// ClashError reports an axis that has the name of a column of the first release.
type ClashError struct{ Table, Column string }

func (e *ClashError) Error() string {
	return fmt.Sprintf("the %s table has its own column %q; rename the parameter", e.Table, e.Column)
}

// Arrange puts a table's columns in their order, in place. A column follows all
// those of earlier releases, and takes an underscore if its name is in use.
func Arrange(name string, columns []Column) error {
	slices.SortStableFunc(columns, func(a, b Column) int { return a.Since - b.Since })
	taken := map[string]bool{}
	for i := range columns {
		c := &columns[i]
		for taken[c.Name] {
			if c.Since == 0 {
				return &ClashError{name, c.Name}
			}
			c.Name += "_"
		}
		taken[c.Name] = true
	}
	return nil
}
