namespace HierCache.Benchmarks;

internal static class Scenarios
{
    public const string OneCache = $$"""
        levels:
          - { name: only, capacity: 1GiB }
        {{ZipfWorkload}}
        """;

    public const string FiveCaches = $$"""
        levels:
          - { name: edge, caches: 4, capacity: 256MiB }
          - { name: root, capacity: 1GiB }
        {{ZipfWorkload}}
        """;

    public const string WideTree = """
        levels:
          - { name: edge, caches: 4096, capacity: 1000 objects }
          - { name: regional, caches: 64, capacity: 1000 objects }
          - { name: root, capacity: 1000 objects }
        workload:
          zipf: { objects: 1000000, alpha: 0.8, requests: 10000000 }
        """;

    private const string ZipfWorkload = """
        workload:
          zipf: { objects: 1000000, alpha: 0.8, requests: 20000000, rate: 1000, size: { median: 4kB, sigma: 1.5 } }
        """;
}
