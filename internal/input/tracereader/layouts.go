package tracereader

// A layout is what one product writes, or how one collection of traces is laid
// out. It is data, not a parser. Each has samples in testdata/layouts, from which
// and from this list the manual's tables are made.
type layout struct {
	// name is as --format spells it.
	name, writer string
	aliases      []string

	// A layout has one of these four: the format that reads it as it is, ...
	readAs string
	// ... format strings, one for each published version (see splitter.Layout), ...
	templates []string
	// ... a pattern for a row of a table without a header, whose fields are joined by commas and in which N is a number, ...
	row string
	// ... or the names in a header that misleads the vocabulary. A table may have both of the last two.
	header string

	// columns gives the roles of a table's columns, as --columns does, by the header's names if there is one.
	columns string
	// sign is text that a line must hold, where a template alone would match too much.
	sign string
	// isTrace makes the first bad line an error, as in a table.
	isTrace bool
	// isUnsure says that the row fits other tables too, so that it is only ever suggested.
	isUnsure bool
	// keyHoldsCommas says that fields beyond the row's width belong to the key.
	keyHoldsCommas bool
	// hasFileTimes says that times count ticks of 100 ns, from 1601 or from the trace's start.
	hasFileTimes bool
}

const (
	envoyStart = `[$time] "$request" $status $response_flags `
	envoyEnd   = `$_number $bytes_sent $_number $upstream_service_time "$_" "$_" "$_" "$authority" "$_"$_text`

	haproxyStart = `$remote_addr [$time] $_ $_ $_number/$_number/$_number/$_number/$_ $status $bytes_sent $_ $_ $termination_state $_ $_ `
	elbMiddle    = `$time_iso8601 $_ $_ $_ $_number $target_processing_time $_number $status $_ $_number $bytes_sent "$request"$_text`
	managerEnd   = `$status - $request_method $scheme $host "$request_uri" [Client $_] [Length $body_bytes_sent]$_text`
)

var logLayouts = []layout{
	{name: "apache", writer: "Apache, lighttpd", readAs: "clf", aliases: []string{"common", "combined"}},
	{name: "nginx", writer: "nginx, ingress-nginx, Traefik", readAs: "clf"},
	{name: "varnish", writer: "varnishncsa", readAs: "clf"},
	{name: "squid", writer: "Squid", readAs: "squid"},
	{name: "iis", writer: "IIS", readAs: "w3c"},
	{name: "caddy", writer: "Caddy", readAs: "jsonl"},
	{name: "nginx-proxy-manager", writer: "Nginx Proxy Manager", templates: []string{
		`[$time_local] $upstream_cache_status $upstream_status ` + managerEnd,
		`[$time_local] ` + managerEnd,
	}},
	{name: "haproxy", writer: "HAProxy's httplog and httpslog", templates: []string{
		haproxyStart + `"$request"$_text`,
		haproxyStart + `{$captured_headers} "$request"$_text`,
	}},
	{name: "envoy", writer: "Envoy, Contour, Emissary", templates: []string{envoyStart + envoyEnd, "ACCESS " + envoyStart + envoyEnd}},
	{name: "istio", writer: "Istio", templates: []string{
		envoyStart + `$_ $_ "$_" ` + envoyEnd,
		envoyStart + `"$_" ` + envoyEnd, // Older versions have one or two quoted fields here.
	}},
	{name: "kong", writer: "Kong", readAs: "jsonl"},
	{name: "heroku", writer: "Heroku's router", readAs: "logfmt"},
	{name: "alb", writer: "AWS Application and Classic Load Balancers", aliases: []string{"elb"}, templates: []string{`$_ ` + elbMiddle, elbMiddle}},
	{name: "s3", writer: "S3 server access logs", templates: []string{
		`$_ $bucket [$time_local] $remote_addr $_ $_ $request_method $key "$_" $status $_ $_number $object_size $_text`,
		`$_ $bucket [$time_local] $remote_addr $_ $_ $request_method $key - $status $_ $_number $object_size $_text`,
	}},
	{name: "cloudfront", writer: "CloudFront", readAs: "w3c"},
	{name: "cloudflare", writer: "Cloudflare Logpush", readAs: "jsonl"},
	{name: "akamai", writer: "Akamai DataStream 2", readAs: "jsonl"},
	{name: "azure", writer: "Azure Front Door, CDN and Application Gateway", readAs: "jsonl"},
	{name: "google", writer: "Google Cloud CDN and load balancers", readAs: "jsonl"},
	{name: "bunny", writer: "Bunny CDN", templates: []string{`$cache_status|$status|$time_ms|$bytes_sent|$_number|$_|$_text|$url|$_text`}},
	{name: "ecs", writer: "Elastic Common Schema, OpenTelemetry", readAs: "jsonl"},
}

var traceLayouts = []layout{
	{
		name: "twitter", writer: "Twitter's cache traces", aliases: []string{"twr"}, keyHoldsCommas: true,
		row: `N,.*,N,N,[^,]*,(gets?|set|add|replace|cas|append|prepend|delete|incr|decr),-?N`, columns: "time=1,key=2,key_size=3,size=4,op=6,ttl=7",
	},
	{
		name: "meta-cdn", writer: "Meta's CDN traces",
		header: "timestamp,cacheKey,objectSize,responseSize,rangeStart,TTL,cache_hit", columns: "time=timestamp,key=cacheKey,size=objectSize,ttl=TTL,cache_status=cache_hit",
	},
	{name: "wikimedia", writer: "Wikimedia's cache traces", readAs: "csv"},
	{name: "ibm", writer: "IBM's object store traces", isTrace: true, sign: " REST.", templates: []string{
		`$time_ms $op $key $object_size $_number $_number`, `$time_ms $op $key $object_size`, `$time_ms $op $key`,
	}},
	{
		name: "msr", writer: "MSR Cambridge's block traces", hasFileTimes: true,
		row: `N,[^,]*,N,(?i:read|write),N,N,[^,]*`, header: "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime", columns: "time=Timestamp,host=Hostname,volume=DiskNumber,op=Type,offset=Offset,size=Size",
	},
	{
		name: "tencent", writer: "Tencent's block traces", isUnsure: true,
		row: `\d{10},N,\d{1,5},[01],N`, header: "Timestamp,Offset,Size,IOType,VolumeID", columns: "time=Timestamp,lba=Offset,size_sectors=Size,volume=VolumeID",
	},
	{
		name: "alibaba", writer: "Alibaba's block traces",
		row: `N,[RW],N,N,\d{16}`, columns: "volume=1,op=2,offset=3,size=4,time_us=5",
	},
	{
		name: "spc", writer: "the Storage Performance Council's traces at UMass", aliases: []string{"umass"},
		row: `\d{1,3},N,N,[RWrw],\d{1,7}\.\d+`, columns: "volume=1,lba=2,size=3,op=4,time=5",
	},
}
