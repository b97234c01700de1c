using HierCache.Proxy.Purging;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>
/// Requests at two edges, with short lifetimes, variants, validators, personal pages, errors, reloads, writes and
/// purges.
/// </summary>
internal static class RealTraffic
{
    private const int Pages = 400;

    private static readonly string[][] Kinds =
    [
        ["Cache-Control: max-age=3"],
        ["Cache-Control: max-age=3600"],
        ["Cache-Control: max-age=3600", "Vary: Accept-Language"],
        ["Cache-Control: max-age=8", "ETag: \"same\""],
        ["Cache-Control: max-age=100", "Age: 95"],
        ["Cache-Control: max-age=2, stale-while-revalidate=100"],
        ["Cache-Control: no-cache", "ETag: \"same\""],
        ["Cache-Control: private"],
        ["Cache-Control: max-age=3600", "Set-Cookie: id=1"],
    ];

    /// <summary>Returns the share of the GETs that did not reach the origin.</summary>
    public static async Task<double> ServeAsync(FakeSite site, int requests, int requestsPerMassPurge = 750)
    {
        site.Origin.Answers(Answer);
        var random = new Random(1);
        for (var count = 0; count < requests; count++)
        {
            await ChangeSometimesAsync(site, random, requestsPerMassPurge);
            string[] fields =
            [
                $"Accept-Language: {"def"[random.Next(3)]}",
                random.Next(40) == 0 ? "Cache-Control: max-age=0" : "X: y",
            ];
            await site.GetAtAsync(random.Next(2), TargetOf(random), fields);
            site.Wait(1 / 64.0);
        }

        return 1 - ((double)site.Origin.Requests.Count(seen => seen.Method == "GET") / requests);
    }

    private static string TargetOf(Random random)
    {
        var page = random.Next(random.Next(1, random.Next(2, Pages)));
        return $"/{page % 4}/{page}";
    }

    private static HttpResponseMessage Answer(Seen seen)
    {
        var page = int.Parse(seen.Target[3..]);
        string[] fields = [.. Kinds[page % Kinds.Length], $"Cache-Tag: group-{page % 7}"];
        if (seen["If-None-Match"] is not null)
            return FakeOrigin.Status(304, "", fields);
        return FakeOrigin.Status(page % 11 == 10 ? 404 : 200, new string('x', 1000 + (page * 37 % 3000)), fields);
    }

    private static Task ChangeSometimesAsync(FakeSite site, Random random, int requestsPerMassPurge) =>
        random.Next(2 * requestsPerMassPurge) switch
        {
            0 => site.PurgeAsync($"/{random.Next(4)}/", isPrefix: true),
            1 => site.PurgeAsync(Purge.OfTag($"group-{random.Next(7)}") with { IsSoft = random.Next(2) == 0 }),
            var draw when draw < requestsPerMassPurge / 25 => site.PurgeAsync(TargetOf(random)),
            var draw when draw < requestsPerMassPurge * 2 / 25 => site.SendAsync("POST", TargetOf(random)),
            _ => Task.CompletedTask,
        };
}
