using System.Runtime.CompilerServices;

namespace HierCache.Grains;

internal static class TaskErrors
{
    /// <summary>Awaits the task however it ends, and resumes on the caller's scheduler, as grain code must.</summary>
    public static ConfiguredTaskAwaitable IgnoringErrors(this Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
}
