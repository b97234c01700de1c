using System.Runtime.CompilerServices;

namespace HierCache.Proxy;

internal static class BriefWait
{
    /// <summary>
    /// Waits until the task ends or the time is up, and throws for neither. Whoever owns the task reports its errors.
    /// </summary>
    public static ConfiguredTaskAwaitable WaitAtMost(this Task task, TimeSpan limit, TimeProvider time) =>
        task.WaitAsync(limit, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
