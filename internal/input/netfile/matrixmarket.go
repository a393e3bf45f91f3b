package netfile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/turingsweep/turingsweep/internal/input/tabular"
)

func (l *listing) readMatrixMarket(text string) error {
	first, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	banner := strings.Fields(strings.ToLower(first))
	if len(banner) < 5 || !slices.Contains([]string{"real", "double", "integer", "pattern"}, banner[3]) || banner[4] != "general" && banner[4] != "symmetric" {
		return l.errorf(1, "a network's matrix is real, integer or pattern, and general or symmetric")
	}
	t, err := tabular.Split(l.path, text)
	if err != nil {
		return err
	} else if len(t.Rows) == 0 {
		return l.errorf(1, "the line with the matrix's size is missing")
	}
	size, entries, symmetric := t.Rows[0], t.Rows[1:], banner[4] == "symmetric"
	n, _ := strconv.Atoi(size.Cell(0)) // numbered refuses 0
	if size.Cell(0) != size.Cell(1) {
		return l.errorf(size.Line, "a network's matrix is square, and this is %s by %s", size.Cell(0), size.Cell(1))
	} else if err := l.numbered(n, size.Line); err != nil {
		return err
	}
	promised := size.Cell(2)
	if banner[2] == "array" {
		if promised = strconv.Itoa(n * n); symmetric {
			promised = strconv.Itoa(n * (n + 1) / 2)
		}
	}
	if promised != strconv.Itoa(len(entries)) {
		return l.errorf(size.Line, "there should be %s entries, and there are %d; is the file cut short?", promised, len(entries))
	}
	if banner[2] == "array" {
		return l.readDense(n, entries, symmetric)
	}
	return l.readSparse(entries, symmetric, banner[3] != "pattern")
}

// readDense reads a matrix that is listed by columns, or only its lower triangle.
func (l *listing) readDense(n int, entries []tabular.Row, symmetric bool) error {
	err := l.linkCells(n, func(i, j int) string {
		if !symmetric {
			return entries[j*n+i].Cell(0)
		}
		i, j = max(i, j), min(i, j)
		return entries[j*n-j*(j-1)/2+i-j].Cell(0)
	}, func(i int) int { return entries[i].Line })
	l.columns[0].stated = true
	return err
}

func (l *listing) readSparse(entries []tabular.Row, symmetric, weighted bool) error {
	if weighted {
		l.columns = []column{{stated: true}}
	}
	values := map[[2]int]string{}
	for _, row := range entries {
		from, err := l.vertex(row, 0)
		if err != nil {
			return err
		}
		to, err := l.vertex(row, 1)
		if err != nil {
			return err
		}
		if l.link(from, to, row.Line, false); weighted {
			l.set(0, row.Cell(2))
		}
		if !symmetric {
			values[[2]int{from, to}] += " " + row.Cell(2)
		}
	}
	// As any matrix, a general one is directed only if it is not symmetric.
	for pair, value := range values {
		if values[[2]int{pair[1], pair[0]}] != value {
			for i := range l.links {
				l.links[i].directed = true
			}
			break
		}
	}
	return nil
}
