namespace HierCache.Grains;

/// <summary>
/// Plain structs that pass within a silo with no copy, and between silos as their bytes. The sender must not change
/// them until their batch is finished. This type has no alias, so its full name is part of the protocol.
/// </summary>
[Immutable]
internal readonly record struct Records<T>(ReadOnlyMemory<T> Items)
    where T : unmanaged
{
    public ReadOnlySpan<T> Span => Items.Span;

    public static implicit operator Records<T>(T[] items) => new(items);
}
