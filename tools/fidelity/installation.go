package main

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"strings"
)

// An installation is a server as its operator knows it: by the text of its configuration.
type installation struct {
	server, summary string
	config          string
	vcl             string // follows the backend
}

// Paths are relative to the daemon's folder, so that one text serves every run.
const nginxSite = `events {}
http {
	log_format cache '$remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent $upstream_cache_status';
	access_log log cache;
	client_body_temp_path body;
	proxy_temp_path proxy;
	fastcgi_temp_path fastcgi;
	uwsgi_temp_path uwsgi;
	scgi_temp_path scgi;
	keepalive_requests 1000000;
	proxy_cache_path cache levels=1 %s;
	upstream origin {
		server unix:origin.sock;
		keepalive 2;
	}
	server {
		listen unix:server.sock;
		location / {
			proxy_pass http://origin;
			proxy_http_version 1.1;
			proxy_set_header Connection "";
			add_header X-Cache $upstream_cache_status;
			proxy_cache site;
			proxy_cache_valid 200 1h;
		}
	}
}
`

func nginxWith(pathOptions string, directives ...string) installation {
	site := installation{server: "nginx", summary: strings.Join(append([]string{pathOptions}, directives...), " "), config: fmt.Sprintf(nginxSite, pathOptions)}
	return site.with(strings.Join(directives, "\n"))
}

func varnishWith(options string) installation {
	return installation{server: "varnish", summary: options, config: "varnishd " + options}
}

func redisWith(lines ...string) installation {
	return installation{server: "redis", summary: strings.Join(lines, ", "), config: strings.Join(lines, "\n") + "\n"}
}

func memcachedWith(lines ...string) installation {
	return installation{server: "memcached", summary: strings.Join(lines, " "), config: strings.Join(lines, "\n") + "\n"}
}

var (
	nginxMap     = regexp.MustCompile(`(?ms)^map .*?^}$`)
	vclRoutine   = regexp.MustCompile(`(?ms)^sub .*?^}$`)
	varnishStore = regexp.MustCompile(` -s \S+`)
)

// with pastes lines of advice where their operator is told to.
func (in installation) with(lines string) installation {
	for _, block := range nginxMap.FindAllString(lines, -1) {
		in.config = strings.Replace(in.config, "http {\n", "http {\n"+block+"\n", 1)
	}
	in.vcl += vclRoutine.FindString(lines)
	for line := range strings.Lines(nginxMap.ReplaceAllString(vclRoutine.ReplaceAllString(lines, ""), "")) {
		name, _, _ := strings.Cut(line, " ")
		switch line = strings.TrimSpace(line); {
		case line == "":
		case in.server == "nginx":
			if old := regexp.MustCompile(`\b` + regexp.QuoteMeta(name) + ` .*;`); old.MatchString(in.config) {
				in.config = old.ReplaceAllLiteralString(in.config, line)
			} else {
				in.config = strings.Replace(in.config, "proxy_cache site;", "proxy_cache site;\n"+line, 1)
			}
		case in.server == "varnish" && name == "-s":
			in.config = varnishStore.ReplaceAllLiteralString(in.config, " "+line)
		case in.server == "varnish":
			in.config += " " + line
		default: // The last of a name holds.
			in.config += line + "\n"
		}
	}
	return in
}

// install starts the server from its configuration, adding only what keeps it in the daemon's folder.
func (d *daemon) install(ctx context.Context, program string, in installation) (client, error) {
	if err := os.WriteFile(d.path("config"), []byte(in.config), 0o644); err != nil {
		return nil, err
	}
	isRoot := os.Geteuid() == 0
	switch in.server {
	case "redis":
		return cacheAside{redisStore{d}}, d.run(ctx, program, d.path("config"), "--port", "0", "--unixsocket", d.socket(), "--save", "")
	case "memcached":
		args := append(strings.Fields(in.config), "-s", d.socket(), "-t", "1")
		if isRoot {
			args = append(args, "-u", "root")
		}
		return cacheAside{memcachedStore{d}}, d.run(ctx, program, args...)
	}
	const usualHeaders = 150
	if err := d.startOrigin(usualHeaders); err != nil {
		return nil, err
	}
	if in.server == "varnish" {
		return d.installVarnish(ctx, program, in)
	}
	global := "daemon off; pid nginx.pid; error_log stderr notice;"
	if isRoot {
		global += " user root;"
	}
	if err := d.run(ctx, program, "-p", d.folder, "-c", d.path("config"), "-e", "stderr", "-g", global); err != nil {
		return nil, err
	}
	return httpClient{d, func(h http.Header) bool { return h.Get("X-Cache") == "HIT" }}, d.awaitManager()
}

func (d *daemon) installVarnish(ctx context.Context, program string, in installation) (client, error) {
	vcl := fmt.Sprintf("vcl 4.1;\nbackend origin { .path = %q; }\n%s\n", d.path("origin.sock"), in.vcl)
	if err := os.WriteFile(d.path("site.vcl"), []byte(vcl), 0o644); err != nil {
		return nil, err
	}
	args := []string{"-F", "-j", "none", "-T", "none", "-n", d.path("varnish"), "-a", d.socket(), "-f", d.path("site.vcl"), "-p", "thread_pool_min=10", "-p", "timeout_idle=600"}
	if err := d.run(ctx, program, append(args, strings.Fields(in.config)[1:]...)...); err != nil {
		return nil, err
	}
	c := httpClient{d, func(h http.Header) bool { return strings.Contains(h.Get("X-Varnish"), " ") }}
	_, err := c.get(request{key: "ready"}, "Cookie: a=b\r\n")
	return c, err
}
