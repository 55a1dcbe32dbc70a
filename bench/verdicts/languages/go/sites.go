// Prints, as JSON, the places that can be mutated in the Go files that are named, in the module of the working directory.
package main

import (
	"encoding/json"
	"flag"
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

type site struct {
	File   string   `json:"file"`
	Line   int      `json:"line"`
	Column int      `json:"column"`
	Kind   string   `json:"kind"`
	Spans  [][2]int `json:"spans"`
}

var (
	positions = token.NewFileSet()
	info      = &types.Info{Types: map[ast.Expr]types.TypeAndValue{}}
	sites     = []site{}
)

func main() {
	flag.Parse()
	checker := types.Config{Importer: compiledPackages()}
	done := map[string]bool{}
	for _, name := range flag.Args() {
		dir := filepath.Dir(name)
		if done[dir] {
			continue
		}
		done[dir] = true
		files := parsePackage(dir)
		must(checker.Check(dir, positions, files, info))
		for _, file := range files {
			if slices.Contains(flag.Args(), positions.File(file.Pos()).Name()) {
				ast.Inspect(file, visit)
			}
		}
	}
	os.Stdout.Write(must(json.Marshal(sites)))
}

func visit(node ast.Node) bool {
	switch node := node.(type) {
	case *ast.ImportSpec, *ast.StructType:
		return false
	case *ast.IfStmt:
		add("condition", node.Cond)
	case *ast.BlockStmt:
		addDroppable(node.List)
	case *ast.CaseClause:
		addDroppable(node.Body)
	case *ast.CallExpr:
		// Arguments of two different types would not compile in each other's place.
		for i := 1; i < len(node.Args); i++ {
			if types.Identical(info.TypeOf(node.Args[i-1]), info.TypeOf(node.Args[i])) {
				add("arguments", node.Args[i-1], node.Args[i])
			}
		}
	case *ast.BasicLit:
		if node.Kind != token.CHAR {
			add("constant", node)
		}
	case *ast.Ident:
		if node.Name == "true" || node.Name == "false" {
			add("constant", node)
		}
	}
	return true
}

// addDroppable passes over declarations and returned values, without which the rest would not compile.
func addDroppable(statements []ast.Stmt) {
	for _, statement := range statements {
		switch statement := statement.(type) {
		case *ast.ExprStmt, *ast.IncDecStmt:
			add("statement", statement)
		case *ast.AssignStmt:
			if statement.Tok != token.DEFINE {
				add("statement", statement)
			}
		case *ast.ReturnStmt:
			if len(statement.Results) == 0 {
				add("statement", statement)
			}
		}
	}
}

func add(kind string, parts ...ast.Node) {
	start := positions.Position(parts[0].Pos())
	found := site{File: start.Filename, Line: start.Line, Column: start.Column, Kind: kind}
	for _, part := range parts {
		found.Spans = append(found.Spans, [2]int{positions.Position(part.Pos()).Offset, positions.Position(part.End()).Offset})
	}
	sites = append(sites, found)
}

func parsePackage(dir string) (files []*ast.File) {
	for _, name := range must(build.ImportDir(dir, 0)).GoFiles {
		files = append(files, must(parser.ParseFile(positions, filepath.Join(dir, name), nil, 0)))
	}
	return files
}

// compiledPackages reads the types of imported packages from Go's build cache.
func compiledPackages() types.Importer {
	list := exec.Command("go", "list", "-trimpath", "-buildvcs=false", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", ".")
	list.Stderr = os.Stderr
	archives := map[string]string{}
	for _, line := range strings.Split(string(must(list.Output())), "\n") {
		path, archive, _ := strings.Cut(line, " ")
		archives[path] = archive
	}
	return importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(archives[path]) })
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
