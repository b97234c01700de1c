namespace HierCache.Silo.Admin;

/// <summary>A silo is ready from when it has joined and all its listeners are up, until it is told to stop.</summary>
internal sealed class Readiness
{
    public bool IsReady { get; set; }
}
