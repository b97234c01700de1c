using System.Text;
using HierCache.Caching.Freshness;
using HierCache.Workloads;
using HierCache.Workloads.Traces;
using HierCache.Workloads.Traces.Input;
using HierCache.Workloads.Traces.Responses;

namespace HierCache.Tests.Workloads.Traces;

public sealed class LoggedResponseTests : TraceTestBase
{
    private const string Partial = "192.0.2.1 - - [04/Mar/2025:05:06:07 +0000] \"GET /a HTTP/1.1\" 206 10";

    [Theory]
    [InlineData("Hit", "hit|STALE|HIT-CLUSTER|HIT, MISS|TCP_MEM_HIT|REMOTE_HIT|Hit from cloudfront|edge; hit; ttl=3")]
    [InlineData("Expired", "EXPIRED|revalidated|RefreshHit|TCP_REFRESH_UNMODIFIED|edge; fwd=stale")]
    [InlineData("Miss", "MISS, MISS|TCP_CLIENT_REFRESH_MISS|TCP_MISS:HIER_DIRECT|PARTIAL_HIT")]
    [InlineData("Uncacheable", "dynamic|BYPASS|PASS|CACHE_NOCONFIG")]
    [InlineData("Uncacheable", "HITPASS|PRIVATE_NOSTORE")]
    [InlineData("Unknown", "-|unknown|Hitachi|TCP_DENIED|1")]
    public void Each_vendors_status_words_are_understood(string meaning, string words) =>
        Assert.All(words.Split('|'), word =>
            Assert.Equal(meaning, CacheStatuses.Parse(Encoding.UTF8.GetBytes(word)).ToString())
        );

    [Theory]
    [InlineData("sent_http_cache_control", "public, max-age=60, s-maxage=120", 120, true)]
    [InlineData("resp_headers.Cache-Control", "max-age=60, no-cache", 0, true)]
    [InlineData("upstream_http_expires", "Thu, 01 Jan 1970 00:17:40 GMT", 60, true)]
    [InlineData("expires", "-1", 0, true)]
    [InlineData("maxAgeSec", "30", 30, false)]
    public void A_logged_lifetime_counts(string column, string value, double seconds, bool isStated)
    {
        var (entries, traits) = Entries($"time,url,status,{column}\n1000,/a,200,\"{value}\"\n");
        Assert.Equal(seconds == 0 ? Ttl.NeverFresh : Ttl.Of(seconds), entries[0].Ttl);
        Assert.Equal(isStated, entries[0].IsTtlStated);
        Assert.True(traits.HasFlag(Traits.Ttls));
    }

    [Theory]
    [InlineData("cache_control", "private", true)]
    [InlineData("sent_http_set_cookie", "id=1", true)]
    [InlineData("cache_status", "BYPASS", true)]
    [InlineData("cacheable", "0", true)]
    [InlineData("http_cache_control", "no-store", false)]
    [InlineData("request.headers.Cache-Control", "no-store", false)]
    public void Only_the_response_makes_itself_uncacheable(string column, string value, bool isUncacheable) =>
        Assert.Equal(isUncacheable, Entries($"url,status,{column}\n/a,200,{value}\n").All[0].Ttl.IsUncacheable);

    [Theory]
    [InlineData("url,status,size,http_range\n/a,206,10,bytes=20-29\n", 0)]
    [InlineData("url,status,size,http_range,content_range\n/a,206,10,bytes=-10,bytes 20-29/30\n", 30)]
    [InlineData("url,status,size,range,objSize\n/a,206,10,20-29,500\n", 500)]
    [InlineData("#Fields: cs-uri sc-status sc-bytes sc-range-start sc-range-end\n/a 206 10 20 29\n", 0)]
    [InlineData(Partial + " \"/?bytes=1-2\" \"curl\" \"bytes=20-29\"\n", 0)]
    public void A_partial_response_has_its_range(string text, long total)
    {
        var (entries, traits) = Entries(text);
        Assert.Equal(new LoggedRange(20, 10, total), entries[0].Range);
        Assert.True(traits.HasFlag(Traits.Ranges));
    }

    [Theory]
    [InlineData($"HIT {Partial}", "Hit")]
    [InlineData($"{Partial} \"-\" \"curl\" rt=0.1 cs=\"EXPIRED\"", "Expired")]
    [InlineData($"{Partial} \"-\" \"curl\" miss", "Miss")]
    [InlineData($"{Partial} \"pass\" \"a HIT bot\" [private-api-80]", "Unknown")]
    [InlineData("1741064767.0 3 192.0.2.1 TCP_IMS_HIT/304 9 GET http://shop.test/a - HIER_NONE/- -", "Hit")]
    public void A_status_is_found_in_a_text_log(string line, string result) =>
        Assert.Equal(result, Entries(line).All[0].Result.ToString());

    [Fact]
    public void Variants_differ_by_encoding_and_by_the_headers_that_Vary_names()
    {
        const string Text = """
            url,status,content_encoding,vary,http_accept_encoding,http_accept_language
            /a,200,gzip,"Accept-Encoding, Accept-Language",gzip,en
            /a,200,gzip,"Accept-Encoding, Accept-Language","gzip, br",en
            /a,200,gzip,"Accept-Encoding, Accept-Language",gzip,fr
            /a,200,-,"Accept-Encoding, Accept-Language",-,en
            """;
        var variants = Entries(Text).All.ConvertAll(entry => entry.Variant);
        Assert.Equal([0, 0, 2, 3], variants.Select(variant => variants.IndexOf(variant)));
        Assert.DoesNotContain(0UL, variants);
    }

    private (List<Entry> All, Traits Traits) Entries(string text)
    {
        using var merge = new TraceMerge(new TraceSource([new TraceFile(Scratch.Write(text))], new TraceOptions()));
        var entries = new List<Entry>();
        while (merge.MoveNext() is { } cursor)
            entries.Add(cursor.Current);
        return (entries, merge.Traits);
    }
}
