// Package textfile reads text as people save it.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
)

// MaxBytes bounds any file, also after it is unzipped.
const MaxBytes = 512 << 20

// Read returns a file's text as Decode does, with no encoding given.
func Read(path string) (string, error) {
	data, err := ReadBytes(path)
	if err != nil {
		return "", err
	}
	text, _, err := Decode(path, data, "")
	if errors.Is(err, ErrEncoding) {
		err = fmt.Errorf("%w; save it as UTF-8", err)
	}
	return text, err
}

// ReadBytes returns a file's content, unzipped if it is gzipped or is a zip of one file.
func ReadBytes(path string) ([]byte, error) {
	data, err := readWhole(path)
	if err == nil && bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		data, err = gunzip(data)
	} else if err == nil && bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		data, err = unzip(data)
	}
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		err = pathError.Err
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return data, nil
}

// Piece names one of those that a gzipped file was cut into, counted from 0. Reading the first reads them all.
func Piece(path string, number int) string { return fmt.Sprintf("%s.%03d", path, number) }

func readWhole(path string) ([]byte, error) {
	data, err := readBounded(path)
	stem, inPieces := strings.CutSuffix(path, Piece(".gz", 0))
	for number := 1; inPieces && err == nil; number++ {
		var piece []byte
		if piece, err = readBounded(Piece(stem+".gz", number)); errors.Is(err, fs.ErrNotExist) {
			return data, nil // gzip's checksum tells if one is missing
		}
		if data = append(data, piece...); len(data) > MaxBytes {
			err = errTooLarge
		}
	}
	return data, err
}

var errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)

func readBounded(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.Size() > MaxBytes:
		return nil, errTooLarge
	case info.Mode()&fs.ModeDevice != 0:
		return nil, errors.New("this is a device, not a file")
	}
	buffer := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err = buffer.ReadFrom(io.LimitReader(f, MaxBytes+1)); buffer.Len() > MaxBytes {
		return nil, errTooLarge
	}
	return buffer.Bytes(), err
}

// gunzip measures the content first, so that one which is too large takes no memory.
func gunzip(packed []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	var size int64
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(r, MaxBytes+1))
	}
	if err != nil {
		return nil, fmt.Errorf("the gzip file is damaged or cut short: %w", err)
	} else if size > MaxBytes {
		return nil, fmt.Errorf("unzipped, %w", errTooLarge)
	}
	data := make([]byte, size)
	if err = r.Reset(bytes.NewReader(packed)); err == nil {
		_, err = io.ReadFull(r, data)
	}
	return data, err
}
