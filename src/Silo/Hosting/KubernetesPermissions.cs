using System.Net;
using HierCache.Silo.Logging;
using k8s;
using k8s.Autorest;
using k8s.Exceptions;
using k8s.Models;
using Microsoft.Extensions.Logging;
using Orleans.Hosting.Kubernetes;

namespace HierCache.Silo.Hosting;

/// <summary>
/// Makes each request that Orleans' Kubernetes agent will make, and fails with what the service account lacks. The
/// agent itself retries a 403 at once and for ever.
/// </summary>
internal sealed class KubernetesPermissions(
    ICoreV1Operations api,
    string podNamespace,
    string podName,
    Dictionary<string, string> labels
)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(10);

    private readonly List<string> _missingVerbs = [];
    private string? _firstRefusal;

    /// <summary>Checks the pod that this process runs in.</summary>
    public static async Task CheckAsync(ILoggerFactory logs, CancellationToken cancel)
    {
        var configuration = ReadConfiguration();
        using var client = new Kubernetes(configuration);
        var podNamespace = Environment.GetEnvironmentVariable("POD_NAMESPACE") ?? configuration.Namespace;
        var podName = Environment.GetEnvironmentVariable("POD_NAME")!;
        var serviceId = Environment.GetEnvironmentVariable("ORLEANS_SERVICE_ID") ?? "hiercache";
        var clusterId = Environment.GetEnvironmentVariable("ORLEANS_CLUSTER_ID")!;
        var labels = new Dictionary<string, string>
        {
            [KubernetesHostingOptions.ServiceIdLabel] = serviceId,
            [KubernetesHostingOptions.ClusterIdLabel] = clusterId,
        };
        var permissions = new KubernetesPermissions(client.CoreV1, podNamespace, podName, labels);
        await permissions.CheckAsync(logs.AnnounceWarning, cancel);
    }

    public async Task CheckAsync(Action<string> warn, CancellationToken cancel)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        deadline.CancelAfter(Timeout);
        try
        {
            await TryEachVerbAsync(deadline.Token);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            // It may pass. The agent retries any other failure a few times, and then gives up with its cause.
            warn($"cannot check this pod's Kubernetes permissions: {error.Message}");
        }

        if (_missingVerbs.Count > 0)
            throw new IOException(DescribeMissingVerbs());
    }

    private static KubernetesClientConfiguration ReadConfiguration()
    {
        try
        {
            return KubernetesClientConfiguration.InClusterConfig();
        }
        catch (KubeConfigException error)
        {
            throw new IOException(
                "this pod has no service account token, which a silo needs to watch the other pods. "
                    + "Give it the account in deploy/k8s/access.yaml, and leave automountServiceAccountToken on",
                error
            );
        }
    }

    private async Task TryEachVerbAsync(CancellationToken cancel)
    {
        V1Pod? pod = null;
        await TryAsync("get", async () =>
            pod = await api.ReadNamespacedPodAsync(podName, podNamespace, cancellationToken: cancel)
        );
        await TryAsync("list", () => api.ListNamespacedPodAsync(podNamespace, limit: 1, cancellationToken: cancel));
        await TryAsync("watch", () => WatchAsync(cancel));

        // The agent sets the pod's labels only if they differ.
        if (pod is not null && labels.Any(label => pod.GetLabel(label.Key) != label.Value))
            await TryAsync("patch", () => PatchNothingAsync(cancel));
    }

    // A watch begins with the pods that exist, of which this is one.
    private async Task WatchAsync(CancellationToken cancel)
    {
        var events = api.WatchListNamespacedPodAsync(podNamespace, cancellationToken: cancel);
        await events.AnyAsync(cancel);
    }

    private Task<V1Pod> PatchNothingAsync(CancellationToken cancel)
    {
        var patch = new V1Patch("{}", V1Patch.PatchType.MergePatch);
        return api.PatchNamespacedPodAsync(patch, podName, podNamespace, dryRun: "All", cancellationToken: cancel);
    }

    private async Task TryAsync(string verb, Func<Task> request)
    {
        try
        {
            await request();
        }
        catch (HttpOperationException error) when (error.Response.StatusCode == HttpStatusCode.Forbidden)
        {
            _missingVerbs.Add(verb);

            // The server's own message names the service account.
            _firstRefusal ??= KubernetesJson.Deserialize<V1Status>(error.Response.Content).Message;
        }
    }

    private string DescribeMissingVerbs()
    {
        var wantedLabels = string.Join(", ", labels.Select(label => $"{label.Key}={label.Value}"));
        var remedy = _missingVerbs is ["patch"]
            ? $"A pod needs that only if it lacks the labels {wantedLabels}. Set them, as deploy/k8s/silos.yaml does"
            : "The Role and RoleBinding in deploy/k8s/access.yaml grant get, list and watch to the account hiercache";
        return $"this pod's service account may not {string.Join(", ", _missingVerbs)} pods in the namespace "
            + $"'{podNamespace}'. {remedy}. Kubernetes says: {_firstRefusal}";
    }
}
