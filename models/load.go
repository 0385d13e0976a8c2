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

	"epiterm/internal/paths"
	"epiterm/models/internal/formats/foreign"
	"epiterm/models/internal/formats/omex"
	"epiterm/models/internal/syntax"
	"epiterm/models/internal/tables"
)

//go:embed builtin
var builtin embed.FS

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

// Open loads a built-in model by its name, or else a file: in the model language, XPPAUT's .ode, SBML, or a COMBINE archive.
// If that file cannot be read, or one that it names with csv(…), the error wraps the cause, such as fs.ErrNotExist.
func Open(name string) (*Model, error) {
	if slices.Contains(Builtins(), name) {
		data, err := builtin.ReadFile("builtin/" + name + ".epi")
		if err != nil {
			return nil, err
		}
		return parse(Info{Name: name, Builtin: true}, string(data), nil)
	}
	content, err := readFile(name)
	if errors.Is(err, fs.ErrNotExist) {
		advice := syntax.Suggest(name, Builtins())
		if advice == "" {
			advice = "; epiterm list shows the built-in ones"
		}
		return nil, syntax.Explain("there is no file or built-in model called "+syntax.Printable(name)+advice, err)
	}
	if err != nil {
		return nil, err
	}
	return load(name, content, newFolder(name))
}

// Parse reads a model from its text. Its name is what errors call it, and by its ending tells the format.
// Parse reads no file, so it refuses a text that uses csv(…).
func Parse(name, text string) (*Model, error) {
	return load(name, []byte(text), nil)
}

// ParseBeside is Parse for a text that is part of another file, such as a lesson. It reads what csv(…) names from that file's folder.
func ParseBeside(path, text string) (*Model, error) {
	return load(path, []byte(text), newFolder(path))
}

// origin is a model's file as it was read.
type origin struct {
	content  []byte
	format   Format
	original foreign.Original
}

func load(name string, content []byte, beside *folder) (*Model, error) {
	if omex.Is(content) || strings.EqualFold(filepath.Ext(name), ".omex") {
		return readArchive(name, content)
	}
	text := syntax.Decode(content)
	m, err := read(name, text, beside)
	if line := syntax.GuessedLine(content); line > 0 {
		doubt := fmt.Sprintf("Line %d is not in UTF-8, and is read as Western European text. "+
			"If its letters are Greek or of another script, save the file as UTF-8.", line)
		if err != nil {
			return nil, fmt.Errorf("%w\n%s", err, doubt)
		}
		m.def.info.Notes = append(m.def.info.Notes, doubt)
	}
	if err != nil {
		return nil, err
	}
	m.def.origin.content, m.def.origin.format = content, FormatOf(name)
	if isXML(text) {
		m.def.origin.format = SBML
	}
	return m, nil
}

// DecodeText turns a text file, in whichever encoding and with whichever line endings it was saved, into UTF-8 with LF.
func DecodeText(content []byte) string { return syntax.Decode(content) }

func parse(info Info, text string, beside *folder) (*Model, error) {
	file, problems := syntax.Parse(text)
	m := build(&definition{info: info, text: text, written: file, beside: beside}, &problems)
	if err := problems.Report(info.Name, text); err != nil {
		if doubts := (&definition{written: file}).lookalikeWarnings(); doubts != nil && !file.Lookalikes[0].InTable {
			err = fmt.Errorf("%w\n%s", err, doubts[0])
		}
		return nil, err
	}
	return m, nil
}

const maxFileSize = 16 << 20

// readFile is the package's only way to the file system, and only Open and ParseBeside lead to it.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is larger than the limit of %d MB", path, maxFileSize>>20)
	}
	if !omex.Is(data) && strings.ContainsRune(syntax.Decode(data), 0) {
		return nil, fmt.Errorf("%s is not a text file", path)
	}
	return data, nil
}

// folder holds the files that a model names with csv(…). Each is read once, when the model is opened,
// so that a model which is made from that one has the same values whatever becomes of the files.
// A nil folder has no files: it is that of a built-in model, and of one that Parse reads.
type folder struct {
	model  string // the path of the model's own file
	files  map[string]table
	series tables.Cache
}

func newFolder(model string) *folder { return &folder{model, map[string]table{}, tables.Cache{}} }

// table is a file that csv(…) names.
type table struct {
	path    string
	content []byte
}

// read gives a file in or below the folder, and none outside it.
func (f *folder) read(name string) (string, error) {
	if f == nil || !filepath.IsLocal(name) {
		return "", errors.New("a model can read only files beside it; move this one there")
	}
	if _, known := f.files[name]; !known {
		path := paths.Beside(f.model, name)
		content, err := readFile(path)
		if err != nil {
			return "", err
		}
		if omex.Is(content) {
			return "", fmt.Errorf("%s is not a text file", path)
		}
		f.files[name] = table{path, content}
	}
	return syntax.Decode(f.files[name].content), nil
}

// readTables gives a model that is being built the rows of each table that names a file.
func (d *definition) readTables(problems *syntax.Problems) {
	var cache tables.Cache
	if d.beside != nil {
		cache = d.beside.series
	}
	var notes []string
	d.tables, notes = cache.Load(d.written, d.beside.read, d.calendar, problems)
	for _, note := range notes {
		if !slices.Contains(d.info.Notes, note) { // a model that is made from another brings its notes along
			d.info.Notes = append(d.info.Notes, note)
		}
	}
}
