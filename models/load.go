package models

import (
	"embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"epiterm/models/internal/syntax"
)

//go:embed builtin
var builtin embed.FS

const maxFileSize = 16 << 20

// Builtins lists the names of the built-in models, simplest first.
func Builtins() []string {
	index, _ := builtin.ReadFile("builtin/index") // embedded, so it is there
	return strings.Fields(string(index))
}

// Claims gives the text that says what a built-in model's paper prints, for epiterm verify. Most models have none.
func Claims(name string) string {
	text, _ := builtin.ReadFile("builtin/" + name + ".claims")
	return string(text)
}

// Open loads a built-in model by its name, or else a file: in the model language, XPPAUT's .ode, or SBML.
func Open(name string) (*Model, error) {
	if slices.Contains(Builtins(), name) {
		data, err := builtin.ReadFile("builtin/" + name + ".epi")
		if err != nil {
			return nil, err
		}
		return parse(Info{Name: name, Builtin: true}, string(data), "")
	}
	text, err := readText(name)
	if errors.Is(err, fs.ErrNotExist) {
		advice := syntax.Suggest(name, Builtins())
		if advice == "" {
			advice = "; epiterm list shows the built-in ones"
		}
		return nil, fmt.Errorf("there is no file or built-in model called %s%s", syntax.Printable(name), advice)
	}
	if err != nil {
		return nil, err
	}
	return read(name, text, filepath.Dir(name))
}

// Parse reads a model from its text. Its name is what errors call it, and by its ending tells the format.
func Parse(name, text string) (*Model, error) {
	return read(name, syntax.Decode([]byte(text)), "")
}

// DecodeText turns a text file, in whichever encoding and with whichever line endings it was saved, into UTF-8 with LF.
func DecodeText(content []byte) string { return syntax.Decode(content) }

func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return "", err
	}
	if len(data) > maxFileSize {
		return "", fmt.Errorf("%s is larger than the limit of %d MB", path, maxFileSize>>20)
	}
	text := syntax.Decode(data)
	if strings.ContainsRune(text, 0) {
		return "", fmt.Errorf("%s is not a text file", path)
	}
	return text, nil
}

func parse(info Info, text, folder string) (*Model, error) {
	file, problems := syntax.Parse(text)
	m := build(&definition{info: info, text: text, written: file, folder: folder}, &problems)
	if err := problems.Report(info.Name, text); err != nil {
		return nil, err
	}
	return m, nil
}

// readBeside reads a file in or below the model's folder, and none outside it.
func (d *definition) readBeside(name string) (string, error) {
	if d.folder == "" || !filepath.IsLocal(name) {
		return "", errors.New("a model can read only files beside it; move this one there")
	}
	return readText(filepath.Join(d.folder, name))
}
