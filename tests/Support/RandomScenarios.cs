using HierCache.Caching.Eviction;

namespace HierCache.Tests.Support;

internal static class RandomScenarios
{
    /// <summary>A small scenario that mixes any shape, policy, placement, cooperation, lifetime and network.</summary>
    public static string Make(int seed, int requests = 6000)
    {
        var random = new Random(seed);
        string Pick(params string[] choices) => choices[random.Next(choices.Length)];
        var placement = ((string[])["lce", "lcd", "mcd", "prob", "filter", "opt", "lce"])[seed % 7];
        var cooperative = random.Next(3) > 0;
        var linked = random.Next(2) == 0;

        string Settings() =>
            $"capacity: {Pick("30 objects", "200kB", "5%", "unlimited")}"
            + (placement == "opt" ? "" : $", policy: {Pick([.. Policies.ByName.Keys])}")
            + Pick("", "", ", admit: { maxSize: 6kB }", ", admit: { minSize: 2kB }")
            + (linked ? $", link: {{ delay: {random.Next(1, 30)}ms, bandwidth: 100Mbps }}" : "");
        string Cooperation(int caches) =>
            cooperative && caches > 1
                ? $", cooperation: {{ group: {random.Next(2, caches + 1)}, lookup: {Pick("query", "digest", "hash")}{Pick("", ", bySize: [{ minSize: 8kB, group: 2 }]")} }}"
                : "";

        var lookup = Pick("query", "digest");
        string Siblings(string names) =>
            cooperative ? $", siblings: [{names}], cooperation: {{ lookup: {lookup} }}" : "";
        var tree =
            random.Next(4) == 0
                ? $$"""
                    caches:
                      - { name: a, parent: mid, {{Settings()}}{{Siblings("b, c")}} }
                      - { name: b, parent: mid, {{Settings()}}{{Siblings("a")}} }
                      - { name: c, parent: top, {{Settings()}}{{Siblings("b")}} }
                      - { name: alone, {{Settings()}} }
                      - { name: mid, parent: top, {{Settings()}} }
                      - { name: top, {{Settings()}} }
                    """
                : "levels:"
                    + string.Concat(
                        new[] { random.Next(4, 8), random.Next(2, 4), 1 }
                            .Take(random.Next(1, 4))
                            .Select(
                                (caches, level) =>
                                    $"\n  - {{ name: l{level}, caches: {caches}, {Settings()}{Cooperation(caches)} }}"
                            )
                    );
        return $$"""
            {{tree}}
            placement: {{placement}}
            workload:
              zipf: { objects: 400, alpha: 0.9, requests: {{requests}}, rate: 5, size: { median: 4kB, sigma: 1 } }
              {{Pick("", "", "ttl: 30s", "updatePeriod: 1min")}}
            warmup: {{Pick("0", "20%", "777", "20s")}}
            window: {{Pick("16", "50", "auto")}}
            seed: {{seed}}
            """;
    }
}
