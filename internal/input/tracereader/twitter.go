package tracereader

// Twitter's cache traces (Yang, Yue and Rashmi, OSDI 2020) have no header, and
// the columns time in seconds, key, key size, value size, client, operation and
// TTL. The TTL is 0 except on writes.
func init() {
	register(format{name: "twitter", aliases: []string{"twr"}, rank: rankResearch, recognise: recogniseTwitter, read: readTwitter})
}

const twitterWidth = 7

func recogniseTwitter(in *input) bool {
	return in.hasRows(in.shape().Delimiter, twitterWidth, func(row []string) bool {
		_, isOp := opNamed[row[5]]
		return isOp && allNumbers(row[0], row[2], row[3], row[6])
	})
}

func readTwitter(in *input, out *sink) error {
	l := layoutOf(roleTime, roleKey, roleKeySize, roleSize, roleIgnored, roleOp, roleTTL)
	return readRows(in, out, in.fixedShape(',', twitterWidth), l)
}
