namespace HierCache.Grains.Status;

/// <summary>Looks at the silo that it is placed on, and goes away.</summary>
[Alias("silo-probe")]
internal interface ISiloProbeGrain : IGrainWithStringKey
{
    Task<SiloFacts> Look();
}

[GenerateSerializer, Immutable, Alias("silo-facts")]
internal sealed record SiloFacts(string Address, int Cores, long MemoryBudget, long MemoryReserved, string[] Runs, int Cells);
