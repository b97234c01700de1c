namespace HierCache.Grains.Serving;

/// <summary>Gathers the stream of origin fetches, for the live page.</summary>
[Alias("miss-feed")]
internal interface IMissFeedGrain : IGrainWithStringKey
{
    [Alias("FFF48C2E"), ResponseTimeout("00:00:02")]
    Task<MissCount[]> Top();
}

[GenerateSerializer, Immutable, Alias("miss-count")]
internal sealed record MissCount(string Url, double Count);
