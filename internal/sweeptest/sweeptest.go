// Package sweeptest runs sweeps for tests, and reads their tables.
package sweeptest

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/turingsweep/turingsweep"
	"github.com/turingsweep/turingsweep/sweeps"
	"github.com/turingsweep/turingsweep/worker"
)

// Write makes a file in a new folder, and returns its path.
func Write(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	Must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// Must ends the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Load loads a sweep, with its report off unless an override says otherwise.
func Load(t testing.TB, source string, overrides ...string) *sweeps.Plan {
	t.Helper()
	plan, err := sweeps.Load(source, append([]string{"output.report=false"}, overrides...)...)
	Must(t, err)
	return plan
}

// Run runs a sweep into a new folder, and returns that.
func Run(t testing.TB, source string, overrides ...string) string {
	t.Helper()
	dir := t.TempDir()
	RunIn(t, dir, Load(t, source, overrides...))
	return dir
}

// RunIn runs or resumes a sweep in a folder.
func RunIn(t testing.TB, dir string, plan *sweeps.Plan) {
	t.Helper()
	Must(t, turingsweep.Run(t.Context(), plan, dir, worker.Options{}))
}

// Row is a row of a table, by column.
type Row map[string]string

// Number returns a cell as a number, or NaN.
func (r Row) Number(column string) float64 {
	v, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return v
}

// Table reads a table's CSV file, which must have rows.
func Table(t testing.TB, dir, name string) []Row {
	t.Helper()
	rows := Rows(t, dir, name)
	if len(rows) == 0 {
		t.Fatalf("the %s table is empty", name)
	}
	return rows
}

// Rows is Table for one that may have none.
func Rows(t testing.TB, dir, name string) []Row {
	t.Helper()
	f, err := os.Open(filepath.Join(dir, name+".csv"))
	Must(t, err)
	defer f.Close()
	records, err := csv.NewReader(f).ReadAll()
	Must(t, err)
	rows := make([]Row, len(records)-1)
	for i, record := range records[1:] {
		rows[i] = Row{}
		for j, column := range records[0] {
			rows[i][column] = record[j]
		}
	}
	return rows
}

// Near fails the test unless got is within a tolerance of want.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if near := math.Abs(got-want) <= tolerance; !near {
		t.Errorf("%s is %.12g, want %.12g ± %.2g", what, got, want, tolerance)
	}
}

// SameTables fails the test unless two folders hold the same tables and manifest, byte for byte.
func SameTables(t testing.TB, got, want string) {
	t.Helper()
	files := []string{filepath.Join(want, "manifest.json")}
	for _, pattern := range []string{"*.csv", "*.parquet"} {
		matches, _ := filepath.Glob(filepath.Join(want, pattern))
		files = append(files, matches...)
	}
	for _, file := range files {
		a, err := os.ReadFile(file)
		Must(t, err)
		b, err := os.ReadFile(filepath.Join(got, filepath.Base(file)))
		Must(t, err)
		if string(a) != string(b) {
			t.Errorf("%s differs", filepath.Base(file))
		}
	}
}
