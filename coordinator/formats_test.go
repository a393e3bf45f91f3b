package coordinator_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/turingsweep/turingsweep/coordinator"
	"github.com/turingsweep/turingsweep/internal/sweeptest"
	"github.com/turingsweep/turingsweep/internal/version"
)

// Each folder was written by the release that introduced its format, and is never regenerated.
func TestEveryStoredFormatOpensWhole(t *testing.T) {
	for format := 1; format <= version.Format; format++ {
		sample, dir := fmt.Sprint("../testdata/formats/", format), t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(sample)))
		c, err := coordinator.Open(sweeptest.Load(t, filepath.Join(sample, "manifest.json")), dir, coordinator.Options{})
		must(t, err)
		if p := c.Progress(); p.GetEndedRuns() != p.GetRuns() {
			t.Fatalf("format %d: only %d of %d runs were read", format, p.GetEndedRuns(), p.GetRuns())
		}
		must(t, c.Wait(t.Context()))
		c.Close()
		tables, _ := filepath.Glob(filepath.Join(sample, "*.csv"))
		for _, file := range tables {
			name := filepath.Base(file[:len(file)-len(".csv")])
			merged := sweeptest.Table(t, dir, name)
			for i, row := range sweeptest.Table(t, sample, name) {
				for column, want := range row {
					if got := merged[i][column]; got != want {
						t.Errorf("format %d, %s, row %d: %s is %q, and was %q", format, name, i, column, got, want)
					}
				}
			}
		}
	}
}
