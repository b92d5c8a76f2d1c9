package panel

import (
	"embed"
	"io"
	"net/http"
	"path"
	"sync"

	"stoker/internal/study/chart"
)

// web needs a browser from 2023 or later. Its overview fits a tablet of 1024×768 whole.
//
//go:embed web
var web embed.FS

// The system's table of types would cost more memory than the whole panel.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

func addAssets(mux *http.ServeMux) {
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, "index.html") })
	mux.HandleFunc("GET /web/{name}", func(w http.ResponseWriter, r *http.Request) { serveFile(w, r, r.PathValue("name")) })
	for name, build := range map[string]func() string{"chart.js": chart.Script, "chart.css": chart.Style} {
		text := sync.OnceValue(build)
		mux.HandleFunc("GET /web/"+name, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
			_, _ = io.WriteString(w, text())
		})
	}
}

func serveFile(w http.ResponseWriter, r *http.Request, name string) {
	text, err := web.ReadFile("web/" + name)
	if err != nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	_, _ = w.Write(text)
}
