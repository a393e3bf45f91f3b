package textfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"path"
	"regexp"
)

// packing matches what comes in a zip beside its data.
var packing = regexp.MustCompile(`(?i)^__MACOSX/|/$|(^|/)(\.[^/]*|(readme|licen[cs]e)[^/]*)$`)

// unzip returns the one file that a zip holds. A workbook, which is a zip too, is returned as it is.
func unzip(packed []byte) ([]byte, error) {
	const mostShown = 5
	archive, err := zip.NewReader(bytes.NewReader(packed), int64(len(packed)))
	if err != nil {
		return nil, fmt.Errorf("the zip or .xlsx file is damaged or cut short: %w", err)
	}
	var only *zip.File
	var names []string
	for _, f := range archive.File {
		if f.Name == "[Content_Types].xml" || f.Name == "mimetype" {
			return packed, nil
		} else if !packing.MatchString(f.Name) {
			only, names = f, append(names, path.Base(f.Name))
		}
	}
	if len(names) != 1 {
		return nil, fmt.Errorf("the zip holds %d files %.40q; unzip it, and name the one to read", len(names), names[:min(len(names), mostShown)])
	} else if only.UncompressedSize64 > MaxBytes {
		return nil, fmt.Errorf("unzipped, %w", errTooLarge)
	}
	var data bytes.Buffer
	r, err := only.Open()
	if err == nil {
		defer r.Close()
		_, err = data.ReadFrom(io.LimitReader(r, MaxBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("the zip file is damaged or cut short: %w", err)
	}
	return data.Bytes(), nil
}
