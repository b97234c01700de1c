namespace HierCache.Tests.Silo;

/// <summary>
/// Tests that start real processes. They take a core or two each, so they run one at a time, apart from all others.
/// </summary>
[CollectionDefinition(Name, DisableParallelization = true)]
public sealed class Processes
{
    public const string Name = "processes";
}
