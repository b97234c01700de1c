using HierCache.Proxy.Diagnostics;
using HierCache.Proxy.Freshness;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;

namespace HierCache.Tests.Proxy.Freshness;

public class FreshnessTests
{
    private const double Now = 1_000_000_000;
    private const string Date = "Date: Sun, 09 Sep 2001 01:46:40 GMT";

    [Theory]
    [InlineData(60, "Cache-Control: MAX-AGE=\"60\", max-age=5")]
    [InlineData(5, "Cache-Control: max-age=60, s-maxage=5")]
    [InlineData(1, "Cache-Control: note=\"a, max-age=60\", max-age=1")]
    [InlineData(0, "Cache-Control: max-age=-60")]
    [InlineData(0, "Cache-Control: max-age=60, no-cache")]
    [InlineData(20, Date, "Expires: Sunday, 09-Sep-01 01:47:00 GMT")]
    [InlineData(0, Date, "Expires: 0", "Last-Modified: Sat, 08 Sep 2001 01:46:40 GMT")]
    [InlineData(8640, Date, "Last-Modified: Sat Sep  8 01:46:40 2001")]
    [InlineData(600, "Cache-Control: no-store", "CDN-Cache-Control: max-age=5, max-age=600;why=x")]
    [InlineData(0, Date, "Expires: Sun, 09 Sep 2001 02:00:00 GMT", "CDN-Cache-Control: must-revalidate")]
    [InlineData(60, "Cache-Control: max-age=60", "CDN-Cache-Control: max-age=600, &&&")]
    public void The_lifetime_follows_the_fields(double lifetime, params string[] fields) =>
        Assert.Equal(lifetime, Head(200, fields).Freshness.Lifetime);

    [Theory]
    [InlineData("7200", 7200)]
    [InlineData("0, 7200", 0)]
    [InlineData("7200, 0", 7200)]
    [InlineData("soon", 0)]
    [InlineData("-7200", 0)]
    [InlineData("7200.0", 0)]
    [InlineData("7200;a=b", 0)]
    [InlineData("99999999999999999999", 2147483648)]
    public void Age_is_a_list_s_first_member_and_an_invalid_one_is_ignored(string age, double seconds) =>
        Assert.Equal(seconds, Head(200, $"Age: {age}").Freshness.AgeAt(Now));

    [Theory]
    [InlineData("Sun, 06 Nov 1994 08:49:37 GMT", 784111777)]
    [InlineData("Sunday, 06-Nov-94 08:49:37 GMT", 784111777)]
    [InlineData("Sun Nov  6 08:49:37 1994", 784111777)]
    [InlineData("Sun Nov 06 08:49:37 1994", 784111777)]
    [InlineData("SUN, 06 NOV 1994 08:49:37 gmt", 784111777)]
    [InlineData("sunday, 06-nov-94 08:49:37 Gmt", 784111777)]
    [InlineData("Sat, 31 Dec 2016 23:59:60 GMT", 1483228800)]
    [InlineData("Saturday, 01-Jan-50 00:00:00 GMT", 2524608000)]
    [InlineData("Tuesday, 01-Jan-52 00:00:00 GMT", -568080000)]
    public void Dates_are_read_in_all_three_forms_and_any_case(string text, double seconds) =>
        Assert.Equal(seconds, HttpDate.Parse(text, Now));

    [Theory]
    [InlineData("Sun, 6 Nov 1994 08:49:37 GMT")]
    [InlineData("Sun,  06 Nov 1994 08:49:37 GMT")]
    [InlineData("Sun 06 Nov 1994 08:49:37 GMT")]
    [InlineData("Sun, 06 Nov 94 08:49:37 GMT")]
    [InlineData("Sun, 06-Nov-1994 08:49:37 GMT")]
    [InlineData("Sun, 06 Nov 1994 8:49:37 GMT")]
    [InlineData("Sun, 06 Nov 1994 08.49.37 GMT")]
    [InlineData("Sun, 06 Nov 1994 08:49:37 UTC")]
    [InlineData("Sun, 06 Nov 1994 24:49:37 GMT")]
    [InlineData("Sun, 31 Nov 1994 08:49:37 GMT")]
    [InlineData("Sun, 06 Now 1994 08:49:37 GMT")]
    [InlineData("Sun Nov 6 08:49:37 1994")]
    [InlineData("Sunday, 06 Nov 1994 08:49:37 GMT")]
    [InlineData("1994-11-06T08:49:37Z")]
    [InlineData("")]
    public void Nothing_looser_is_a_date(string text) => Assert.Null(HttpDate.Parse(text, Now));

    [Theory]
    [InlineData(null, 200, "ETag: \"a\"")]
    [InlineData(null, 599, "Cache-Control: max-age=60")]
    [InlineData(null, 200, "Cache-Control: max-age=60, no-store, must-understand")]
    [InlineData(null, 200, "Cache-Control: private", "CDN-Cache-Control: max-age=60")]
    [InlineData("no-store", 200, "Cache-Control: max-age=60", "CDN-Cache-Control: no-store")]
    [InlineData("private", 200, "Cache-Control: max-age=60, private")]
    [InlineData("no-lifetime", 200, "Server: says nothing")]
    [InlineData("status", 302, "ETag: \"a\"")]
    [InlineData("status", 401, "Cache-Control: max-age=60")]
    [InlineData("status", 599, "Cache-Control: max-age=60, must-understand")]
    [InlineData("partial", 206, "Cache-Control: max-age=60")]
    [InlineData("vary-star", 200, "Cache-Control: max-age=60", "Vary: Accept, *")]
    [InlineData("set-cookie", 200, "Cache-Control: public, max-age=60", "Set-Cookie: a=b")]
    public void What_a_shared_cache_may_not_keep_has_a_named_reason(
        string? reason,
        int status,
        params string[] fields
    ) => Assert.Equal(reason, Head(status, fields).Sharing.Refusal is { } refusal ? Labels.Of(refusal) : null);

    [Fact]
    public void Every_reason_has_words_of_its_own() =>
        Assert.Distinct(Enum.GetValues<NotStoredReason>().Select(reason => reason.Describe()));

    [Fact]
    public void Two_URLs_with_one_hash_do_not_answer_for_each_other()
    {
        var head = Head(200, "Cache-Control: max-age=60");
        Assert.False(head.Answers(new CacheRequest(head.Key with { Target = "/other" }, new Fields([]))));
    }

    private static ResponseHead Head(int status, params string[] lines)
    {
        var request = new CacheRequest(CacheKey.Of("www.example", "/a"), new Fields([]));
        var fields = lines.Select(line => line.Split(": ", 2)).Select(field => new Field(field[0], field[1]));
        var exchange = new Exchange(Now, Now, HadAuthorization: false, HadCookie: false, PurgeMark: 0, BodyId: 0);
        return ResponseHead.For(request, status, new Fields([.. fields]), exchange);
    }
}
