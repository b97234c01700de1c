using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Purging;

namespace HierCache.Tests.Proxy;

public class ReuseRulesTests
{
    private const double Now = 1_000_000_000;
    private const string Date = "Date: Sun, 09 Sep 2001 01:46:40 GMT";

    [Theory]
    [InlineData(60, "Cache-Control: MAX-AGE=\"60\", max-age=5")]
    [InlineData(5, "Cache-Control: max-age=60, s-maxage=5")]
    [InlineData(1, "Cache-Control: note=\"a, max-age=60\", max-age=1")]
    [InlineData(0, "Cache-Control: max-age=-60")]
    [InlineData(0, "Cache-Control: max-age=60, no-cache")]
    [InlineData(0, "Cache-Control: max-age=60", "Age: soon")]
    [InlineData(20, Date, "Expires: Sunday, 09-Sep-01 01:47:00 GMT")]
    [InlineData(0, Date, "Expires: 0", "Last-Modified: Sat, 08 Sep 2001 01:46:40 GMT")]
    [InlineData(8640, Date, "Last-Modified: Sat Sep  8 01:46:40 2001")]
    [InlineData(600, "Cache-Control: no-store", "CDN-Cache-Control: max-age=5, max-age=600;why=x")]
    [InlineData(0, Date, "Expires: Sun, 09 Sep 2001 02:00:00 GMT", "CDN-Cache-Control: must-revalidate")]
    [InlineData(60, "Cache-Control: max-age=60", "CDN-Cache-Control: max-age=600, &&&")]
    public void The_lifetime_follows_the_fields(double lifetime, params string[] fields) =>
        Assert.Equal(lifetime, Head(200, fields).Rules.Lifetime);

    [Theory]
    [InlineData(true, 200, "ETag: \"a\"")]
    [InlineData(true, 599, "Cache-Control: max-age=60")]
    [InlineData(true, 200, "Cache-Control: max-age=60, no-store, must-understand")]
    [InlineData(true, 200, "Cache-Control: private", "CDN-Cache-Control: max-age=60")]
    [InlineData(false, 200, "Cache-Control: max-age=60", "CDN-Cache-Control: no-store")]
    [InlineData(false, 200, "Server: says nothing")]
    [InlineData(false, 302, "ETag: \"a\"")]
    [InlineData(false, 200, "Cache-Control: max-age=60", "Vary: Accept, *")]
    [InlineData(false, 200, "Cache-Control: public, max-age=60", "Set-Cookie: a=b")]
    public void Only_what_a_shared_cache_may_keep_is_storable(bool storable, int status, params string[] fields) =>
        Assert.Equal(storable, Head(status, fields).Rules.IsStorable);

    [Fact]
    public void Two_URLs_with_one_hash_do_not_answer_for_each_other()
    {
        var head = Head(200, "Cache-Control: max-age=60");
        Assert.False(
            head.Selects(new CacheRequest(head.Resource with { Target = "/other" }, isSecure: false, new Fields([])))
        );
    }

    [Fact]
    public void A_purge_condemns_only_earlier_fetches_and_still_does_when_the_log_overflows()
    {
        var log = new PurgeLog();
        var head = Head(200);
        log.Add(new Purge(Resources.Of("www.example", "/ab"), IsPrefix: true, 5), Now);
        Assert.False(log.IsPurged(head, Now));
        log.Add(new Purge(head.Resource, IsPrefix: false, 6), Now);
        Assert.Equal(
            (true, false),
            (
                log.IsPurged(head, Now),
                log.IsPurged(
                    new ResponseHead(head.Resource, false, 200, head.Fields, head.Exchange with { LastPurge = 6 }, []),
                    Now
                )
            )
        );

        for (var number = 7; number < 2000; number++)
            log.Add(new Purge(Resources.Of("elsewhere.example", "/"), IsPrefix: true, number), Now);
        Assert.True(log.IsPurged(head, Now));
    }

    private static ResponseHead Head(int status, params string[] fields) =>
        ResponseHead.For(
            new CacheRequest(Resources.Of("www.example", "/a"), isSecure: false, new Fields([])),
            status,
            new Fields([.. fields.Select(line => line.Split(": ", 2)).Select(field => new Field(field[0], field[1]))]),
            new Exchange(Now, Now, WasAuthorized: false, LastPurge: 0)
        );
}
